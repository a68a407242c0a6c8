"""`eegret run` and `eegret recipes`, which need no server."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eegret.wording import listing, suggestion
from eegret_server.commands.run_inputs import (
    LineFreq,
    Montage,
    as_usage,
    given_profile,
    report_gathered,
)
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.batch.study import Study


def run(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", readable=False, help="Recordings, folders or zips."),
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
    montage: Montage = None,
    line_freq: LineFreq = None,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Tasks and site profiles, as TOML.")
    ] = None,
    overrides: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Overrides for one recording; reuses its run in DIR."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Go on past the stop rule.")] = False,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Recordings at a time.")] = 1,
) -> None:
    """Clean recordings, and write the epochs, a report and the decisions of each."""
    from eegret.batch.gathering import gather
    from eegret.batch.planning import plan
    from eegret.batch.processes import clean_all
    from eegret.batch.results import Request
    from eegret.exports.decisions import read_overrides
    from eegret_server.commands.run_progress import show_progress

    with as_usage():
        design = _study(study, recipe, events, tmin, tmax)
        profile = given_profile(montage, line_freq)
        given_overrides = read_overrides(overrides) if overrides else None
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{out} cannot be made: {error.strerror}. Choose another --out.") from None

    with gather(paths, out) as found:
        report_gathered(found, paths)
        with as_usage():
            plans = plan(found.sources, design)
        planned = {source for one in plans for source in one.sources}
        if left := [str(source.shown) for source in found.sources if source not in planned]:
            typer.echo(f"No task of the study takes {listing(left, most=50)}.", err=True)
        if overrides and len(plans) > 1:
            raise UsageError(f"Overrides belong to one recording, but here are {len(plans)}.")
        requests = [Request(one, out / one.name, profile, given_overrides, force) for one in plans]
        done = show_progress(clean_all(requests, jobs=jobs), total=len(requests), out=out)
    if not done or not plans or found.refused:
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


def _study(
    file: Path | None,
    recipe: str | None,
    events: str | None,
    tmin: float | None,
    tmax: float | None,
) -> "Study":
    """The study in `file`. Without tasks of its own, it has one that takes every source whole."""
    from eegret.batch.study import Study, Task, read_study
    from eegret.recipes import DEFAULT_RECIPE, load_recipe

    chosen = load_recipe(recipe or DEFAULT_RECIPE)
    study = read_study(file, chosen) if file else Study()
    has_epochs = bool(events) or tmin is not None or tmax is not None
    if study.tasks and has_epochs:
        raise UsageError("The study's tasks set the epochs. Leave out --events, --tmin and --tmax.")
    chosen = chosen.with_epochs(events.split(",") if events else None, tmin, tmax)
    return replace(study, tasks=study.tasks or [Task("", chosen if recipe or has_epochs else None)])
