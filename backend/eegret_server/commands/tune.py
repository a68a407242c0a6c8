"""`eegret tune`, which needs no server."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eegret.errors import EegretError
from eegret.wording import listing
from eegret_server.commands.run_inputs import (
    Events,
    LineFreq,
    Montage,
    Tmax,
    Tmin,
    as_usage,
    given_profile,
    make_out,
)
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.progress import Progress
    from eegret.recipes.recipe import Recipe
    from eegret.tuning import Ranking, Sweep


def tune(
    path: Annotated[Path, typer.Argument(metavar="PATH", readable=False, help="One recording.")],
    out: Annotated[Path, typer.Option(metavar="DIR", file_okay=False, help="Where to write.")],
    recipe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help="The one to sweep. Repeat it for those to rank: by default all built-in ones.",
        ),
    ] = None,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="STEP.PARAMETER",
            help="Such as faster_channels.z_limit. Without this, whole recipes are ranked.",
        ),
    ] = None,
    values: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="By default a grid around the recipe's own value."),
    ] = None,
    plant: Annotated[
        str | None,
        typer.Option(metavar="KIND,...", help="By default what the swept detector is meant for."),
    ] = None,
    plantings: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, show_default="10, or 3 to rank", help="Planted copies."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")] = 0,
    events: Events = None,
    tmin: Tmin = None,
    tmax: Tmax = None,
    montage: Montage = None,
    line_freq: LineFreq = None,
) -> None:
    """Sweep a detector's parameter, or rank recipes, on artefacts planted in a recording."""
    from eegret import read
    from eegret.recipes import DEFAULT_RECIPE, builtin_files, load_recipe
    from eegret.tuning import knobs, ranking, sweeping
    from eegret.tuning.plantings import checked_kinds, require_plantings
    from eegret.tuning.reports import csv_of, page_of

    names = recipe or ([*builtin_files()] if sweep is None else [DEFAULT_RECIPE])
    with as_usage():
        given = [load_recipe(name) for name in names]
        cut = [one.with_epochs(events.split(",") if events else None, tmin, tmax) for one in given]
        profile = given_profile(montage, line_freq)
        count = plantings or (ranking.PLANTINGS if sweep is None else sweeping.PLANTINGS)
        require_plantings(count)
        work: Callable[..., Sweep | Ranking]
        if sweep is None:
            if values is not None or plant is not None:
                raise UsageError("--values and --plant belong to a sweep. Add --sweep.")
            ranking.require_distinct(given)
            work, files = partial(ranking.rank, recipes=cut), ["ranking.csv", "ranking.html"]
        else:
            if len(given) > 1:
                raise UsageError("A sweep takes one recipe. Give --recipe once.")
            step, _, parameter = sweep.partition(".")
            knob = knobs.find_knob(given[0], step, parameter or None)
            work = partial(
                sweeping.sweep,
                recipe=cut[0],
                step=knob.number,
                parameter=knob.parameter,
                values=knobs.values_for(given[0], knob, _numbers(values)),
                planted=None if plant is None else checked_kinds(plant.split(",")),
            )
            files = ["sweep.csv", "sweep.html", "tuned.toml"]
    _prepare(out, files)

    try:
        with _progress() as progress:
            result = work(
                read(path, profile=profile), plantings=count, seed=seed, progress=progress
            )
    except MemoryError:
        raise EegretError("The planted copies do not fit in memory. Use a shorter file.") from None
    texts = [csv_of(result), page_of(result, path.name)]
    if result.kind == "sweep" and result.best is not None:
        parent = _as_parent(names[0], given[0], out)
        texts.append(knobs.tuned_toml(given[0], result.knob, result.best, extends=parent))
    _show(result)
    _write(out, dict(zip(files, texts, strict=False)))
    if result.kind == "ranking" and any(one.error for one in result.standings):
        raise typer.Exit(1)


def _numbers(typed: str | None) -> list[float] | None:
    try:
        return None if typed is None else [float(part) for part in typed.split(",")]
    except ValueError:
        raise UsageError(f"--values takes numbers, like 2,2.5,3: not {typed}.") from None


def _prepare(out: Path, files: list[str]) -> None:
    if taken := [name for name in files if (out / name).exists()]:
        raise UsageError(f"{out} already holds {listing(taken)}. Choose another --out.")
    make_out(out)


def _as_parent(typed: str, recipe: "Recipe", out: Path) -> str:
    """How a recipe in `out` names the one that it extends."""
    from eegret.recipes import builtin_files

    if typed.strip().lower() in builtin_files():
        return recipe.name
    return Path(os.path.relpath(Path(typed).resolve(), out.resolve())).as_posix()


@contextmanager
def _progress() -> Iterator["Progress"]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    console = Console(stderr=True)
    columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Reading the file", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)


def _show(result: "Sweep | Ranking") -> None:
    from rich.console import Console
    from rich.table import Column, Table

    from eegret.tuning.reports import report_of

    report, console = report_of(result), Console(markup=False, highlight=False, emoji=False)
    first, *others = report.columns
    figures = (Column(name, justify="right") for name in others)
    table = Table(Column(first, no_wrap=True), *figures, box=None)
    for line in report.lines:
        cells = [cell.partition(" (")[0] for cell in line.cells] or ["failed"]
        table.add_row(line.label, *cells, style="bold" if line.is_best else None)
    console.print(table)
    failures = [f"{line.label} failed. {line.error}" for line in report.lines if line.error]
    typer.echo("\n".join(["", *failures, report.headline, *report.remarks]))


def _write(out: Path, texts: dict[str, str]) -> None:
    from eegret.storage import atomically

    try:
        for name, text in texts.items():
            with atomically(out / name) as staged:
                staged.write_text(text, encoding="utf-8")
    except OSError as error:
        raise EegretError(f"{out} cannot be written: {error.strerror}.") from None
    typer.echo(f"Wrote {listing(texts)} in {out}. The page says what this does and does not show.")
