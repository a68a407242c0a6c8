"""`python -m benchmarks`. It needs Linux, which tells anonymous memory from mapped files."""

import re
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.cases import CASES, PEER_NAMES
from benchmarks.processes import usable_cores
from benchmarks.results import Measurement, Results
from benchmarks.running import Work, carry_out, definition, missing
from benchmarks.tables import tables
from eegret.errors import RecipeError
from eegret.recipes import DEFAULT_RECIPE
from eegret.wording import suggestion

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def benchmark(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For results.json and tables.md.")
    ] = Path("benchmark-results"),
    cases: Annotated[
        str, typer.Option(metavar="A,B", show_default="all", help=f"Of {', '.join(CASES)}.")
    ] = ",".join(CASES),
    methods: Annotated[
        str,
        typer.Option(
            metavar="A,B",
            show_default="all",
            help=f"Recipes, by name or file, and the peers {', '.join(PEER_NAMES)}.",
        ),
    ] = "",
    seeds: Annotated[
        str, typer.Option(metavar="A-B,C", help="Develop on 0-59, and keep these for reports.")
    ] = "100-107",
    subject: Annotated[
        str, typer.Option(metavar="RECIPE", help="The recipe that is held to the targets.")
    ] = DEFAULT_RECIPE,
    again: Annotated[
        str, typer.Option(metavar="A,B", help="Measure these anew, as after a change of code.")
    ] = "",
    physionet: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="EEGRET_TEST_DATA",
            help="Holds files of PhysioNet's motor imagery set, such as S001R01.edf.",
        ),
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="More than 1 lengthens the times.")] = 1,
    small: Annotated[bool, typer.Option("--small", help="Short inputs, for a trial.")] = False,
    tables_only: Annotated[bool, typer.Option("--tables-only", help="Measure nothing.")] = False,
) -> None:
    """Measure Eegret's recipes and their peers, going on from the results that DIR holds."""
    path = out / "results.json"
    results = Results.load(path) if path.exists() else Results(small=small)
    if results.small != small and not tables_only:
        raise typer.BadParameter(
            "Small and full results cannot share a folder.", param_hint="--out"
        )
    (subject,), chosen = _methods(subject), _methods(methods)

    wanted = []
    for name in _words(cases):
        if name not in CASES:
            raise typer.BadParameter(f"There is no case {name}.{suggestion(name, CASES)}")
        case = CASES[name]
        own = case.methods(subject)
        if chosen:  # A paper's protocol and the long recordings are not for every method.
            own = [m for m in chosen if m in own or case.kind in ("truth", "physionet")]
        if not (inputs := case.inputs(_seeds(seeds), physionet)):
            typer.echo(f"Leaving out {name}: give --physionet a folder with its files.", err=True)
        wanted += [Work(name, given, own) for given in inputs]

    def done(one: Measurement) -> None:
        results.save(path)
        (out / "tables.md").write_text(tables(results, subject), encoding="utf-8")
        ratio = f", {one.score.signal_to_error_db():.1f} dB" if one.score else ""
        outcome = one.error or f"{one.seconds:.1f} s, {one.peak_mb:.0f} MB{ratio}"
        typer.echo(f"{' '.join(one.key)}: {outcome}", err=True)

    work = [] if tables_only else missing(wanted, results, _methods(again))
    if work:
        carry_out(work, results, min(jobs, len(usable_cores())), done)
    out.mkdir(parents=True, exist_ok=True)
    (out / "tables.md").write_text(tables(results, subject), encoding="utf-8")
    typer.echo(f"The tables are in {out / 'tables.md'}.")
    raise typer.Exit(any(one.error for one in results.measurements))


def _words(typed: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, typed.split(",")))))


def _methods(typed: str) -> list[str]:
    names = [str(Path(w).resolve()) if w.endswith(".toml") else w.lower() for w in _words(typed)]
    try:
        for name in names:
            definition(name)
    except RecipeError as error:
        raise typer.BadParameter(f"{error} The peers are {', '.join(PEER_NAMES)}.") from None
    return names


def _seeds(typed: str) -> list[int]:
    ranges = [re.fullmatch(r"(\d+)(?:-(\d+))?", word) for word in _words(typed)]
    seeds = [s for r in ranges if r for s in range(int(r[1]), int(r[2] or r[1]) + 1)]
    if not seeds or not all(ranges):
        raise typer.BadParameter(f"Give seeds like 100-107 or 0,3, not {typed}.")
    return list(dict.fromkeys(seeds))


if __name__ == "__main__":
    app()
