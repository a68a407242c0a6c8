"""`eegret run` and `eegret recipes`, which need no server."""

from pathlib import Path
from typing import Annotated

import typer

from eegret.errors import EegretError
from eegret.reading.sources import expand
from eegret.wording import counted, listing, suggestion
from eegret_server.errors import UsageError


def run(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", readable=False, help="Recordings, or folders of them."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Gets a folder for each recording.")
    ],
    recipe: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="See `eegret recipes`.")
    ] = None,
    events: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Cut epochs around these events, not end to end."),
    ] = None,
    tmin: Annotated[
        float | None, typer.Option(metavar="S", help="An epoch's start, in seconds from its event.")
    ] = None,
    tmax: Annotated[float | None, typer.Option(metavar="S", help="An epoch's end.")] = None,
    montage: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The cap, or a file of positions.")
    ] = None,
    line_freq: Annotated[
        float | None,
        typer.Option(metavar="HZ", min=10, max=500, help="By default found from the spectrum."),
    ] = None,
    overrides: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="JSON overrides for one recording; reuses its run in DIR."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Go on past the stop rule.")] = False,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Recordings at a time.")] = 1,
) -> None:
    """Clean recordings, and write the epochs, a report and the decisions of each."""
    from eegret.batch.folders import folder_names
    from eegret.batch.processes import clean_all
    from eegret.batch.results import Request
    from eegret.exports.decisions import read_overrides
    from eegret.reading.positions import load_cap
    from eegret.recipes import DEFAULT_RECIPE, load_recipe
    from eegret_server.commands.run_progress import show_progress

    try:
        chosen = load_recipe(recipe or DEFAULT_RECIPE)
        chosen = chosen.with_epochs(events.split(",") if events else None, tmin, tmax)
        given_overrides = read_overrides(overrides) if overrides else None
        if montage:
            load_cap(montage)
    except EegretError as error:
        raise UsageError(str(error)) from None

    sources = _sources(paths, out)
    if overrides and len(sources) > 1:
        raise UsageError(f"Overrides belong to one recording, but {len(sources)} were given.")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{out} cannot be made: {error.strerror}. Choose another --out.") from None

    asked = recipe or events or tmin is not None or tmax is not None
    requests = [
        Request(
            source,
            out / name,
            chosen if asked else None,
            montage,
            line_freq,
            given_overrides,
            force,
        )
        for source, name in zip(sources, folder_names(sources), strict=True)
    ]
    if not show_progress(clean_all(requests, jobs=jobs), total=len(requests), out=out):
        raise typer.Exit(1)


def recipes(
    name: Annotated[str | None, typer.Argument(help="Print this one as TOML, to edit.")] = None,
) -> None:
    """List the built-in recipes."""
    from eegret.recipes import DEFAULT_RECIPE, builtin_files, builtin_recipes

    if name is None:
        for key, recipe in builtin_recipes().items():
            default = " (default)" * (key == DEFAULT_RECIPE)
            typer.echo(f"{key}{default}: {recipe.title}\n    {recipe.description}")
    elif file := builtin_files().get(name.lower()):
        typer.echo(file.read_text(encoding="utf-8"), nl=False)
    else:
        raise UsageError(f"There is no recipe named {name}.{suggestion(name, builtin_files())}")


def _sources(paths: list[Path], out: Path) -> list[Path]:
    found = expand(paths)

    def is_result(file: Path) -> bool:
        """Of an earlier call, whose --out lies inside a folder that is cleaned."""
        inside = file.resolve().is_relative_to(out.resolve()) and file not in paths
        return inside and any((folder / "decisions.json").exists() for folder in file.parents[:2])

    if strays := [file.name for file in found.ignored if not is_result(file)]:
        typer.echo(f"Ignoring {counted(len(strays), 'other file')}: {listing(strays)}", err=True)
    sources = {file.absolute(): file for file in found.main if not is_result(file)}
    if not sources:
        raise EegretError(
            f"There is no recording in {listing(map(str, paths))}. Eegret looks for EDF, BDF, "
            "BrainVision (.vhdr), EEGLAB (.set) and FIF files."
        )
    return list(sources.values())
