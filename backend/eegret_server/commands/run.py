"""`eegret run`, which needs no server."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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
    report_gathered,
)
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.batch.gathering import Source
    from eegret.batch.planning import Plan
    from eegret.batch.requests import End, Request
    from eegret.batch.study import Study
    from eegret.recipes.recipe import Recipe


def run(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", readable=False, help="Recordings, folders or zips."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Gets a folder for each recording.")
    ],
    recipe: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", show_default="auto", help="See `eegret recipes`."),
    ] = None,
    events: Events = None,
    tmin: Tmin = None,
    tmax: Tmax = None,
    montage: Montage = None,
    line_freq: LineFreq = None,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Tasks, sites and analyses, as TOML.")
    ] = None,
    overrides: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Overrides for one recording; reuses its run in DIR."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Go on past the stop rule.")] = False,
    jobs: Annotated[
        int, typer.Option(metavar="N", min=1, help="Recordings at a time, at most one a core.")
    ] = 1,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[FIELD=]PATTERN",
            help="Take only these, by name, participant, site, session or task.",
        ),
    ] = None,
    from_stage: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Start at this stage, from what --until-stage wrote."),
    ] = None,
    until_stage: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Stop after this stage, and write the signal there."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Redo even the recordings that are up to date.")
    ] = False,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Neither reuse nor keep the results of steps.")
    ] = False,
    no_summary: Annotated[
        bool, typer.Option("--no-summary", help="Leave the study's summary to a later batch.")
    ] = False,
    debug: Annotated[
        bool, typer.Option("--debug", help="Use one process, and raise the first failure.")
    ] = False,
) -> None:
    """Clean recordings, write the epochs, report and decisions of each, and summarise them."""
    from eegret.batch.gathering import gather
    from eegret.batch.planning import plan
    from eegret.batch.requests import Request
    from eegret.batch.resuming import plan_resumed
    from eegret.batch.selecting import select
    from eegret.caching import Cache
    from eegret.exports.decisions import read_overrides
    from eegret.recipes import DEFAULT_RECIPE, load_recipe
    from eegret_server.commands.run_summary import finish

    def with_epochs(chosen: "Recipe") -> "Recipe":
        return chosen.with_epochs(events.split(",") if events else None, tmin, tmax)

    with as_usage():
        given = load_recipe(recipe) if recipe else None
        has_epochs = bool(events) or tmin is not None or tmax is not None
        design = _study(study, given, with_epochs if has_epochs else None)
        if given or from_stage is None:  # Or else the files tell their recipe.
            for task in design.tasks:
                (task.recipe or load_recipe(DEFAULT_RECIPE)).between(from_stage, until_stage)
        request = partial(
            Request,
            profile=given_profile(montage, line_freq),
            overrides=read_overrides(overrides) if overrides else None,
            force=force,
            overwrite=overwrite,
            from_stage=from_stage,
            until_stage=until_stage,
            cache=None if no_cache else Cache.default(),
        )
    make_out(out)
    if from_stage is not None and any(path.resolve() == out.resolve() for path in paths):
        raise UsageError(f"{out} holds the earlier stages. Choose another --out.")

    with gather(paths, out, resuming=from_stage is not None) as found:
        report_gathered(found, paths)
        with as_usage():
            if from_stage is None:
                plans = plan(found.sources, design)
                _report_left_out(found.sources, plans)
            else:
                plans = plan_resumed(
                    found.sources,
                    design,
                    from_stage=from_stage,
                    recipe=given,
                    with_epochs=with_epochs,
                )
            requests = [request(one, out / one.name) for one in select(plans, only or ())]
            for one in requests:
                one.whole_recipe.between(from_stage, until_stage)
        if overrides and len(requests) > 1:
            raise UsageError(f"Overrides belong to one recording, but here are {len(requests)}.")
        done, ends = _carry_out(requests, out, jobs=jobs, debug=debug)
    done &= finish(out, ends, design.summary, with_summary=not no_summary, debug=debug)
    if not done or not plans or found.refused:
        raise typer.Exit(1)


def _carry_out(
    requests: list["Request"], out: Path, *, jobs: int, debug: bool
) -> tuple[bool, list["End"]]:
    from eegret.batch.processes import clean_all, clean_here
    from eegret.batch.summary import logged
    from eegret.system import usable_cores
    from eegret_server.commands.run_progress import show_progress

    if min(jobs, len(requests)) > (cores := usable_cores()):
        typer.echo(f"--jobs is lowered to {cores}, the number of usable cores.", err=True)
        jobs = cores
    news = clean_here(requests) if debug else clean_all(requests, jobs=jobs)
    return show_progress(logged(news, out), total=len(requests), out=out)


def _report_left_out(sources: list["Source"], plans: list["Plan"]) -> None:
    planned = {source for one in plans for source in one.sources}
    if left := [str(source.shown) for source in sources if source not in planned]:
        typer.echo(f"No task of the study takes {listing(left, most=50)}.", err=True)


def _study(
    file: Path | None, given: "Recipe | None", with_epochs: Callable[["Recipe"], "Recipe"] | None
) -> "Study":
    """The study in `file`. Without tasks of its own, it has one that takes every source whole."""
    from eegret.batch.study import Study, Task, read_study
    from eegret.recipes import DEFAULT_RECIPE, load_recipe

    chosen = given or load_recipe(DEFAULT_RECIPE)
    study = read_study(file, chosen) if file else Study()
    if study.tasks and with_epochs:
        raise UsageError("The study's tasks set the epochs. Leave out --events, --tmin and --tmax.")
    return replace(
        study, tasks=study.tasks or [Task("", with_epochs(chosen) if with_epochs else given)]
    )
