"""Plans for the signals that an earlier batch exported after a stage."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from eegret.batch.folders import folder_names
from eegret.batch.gathering import Source
from eegret.batch.planning import Plan, plan
from eegret.batch.study import Study, Task
from eegret.exports.decisions import About
from eegret.exports.stages import read_handover, stage_file_name
from eegret.handovers import Handover
from eegret.recipes import DEFAULT_RECIPE, load_recipe
from eegret.recipes.recipe import Recipe, plain_stage
from eegret.sites import SiteProfile


def plan_resumed(
    sources: Sequence[Source],
    study: Study,
    *,
    from_stage: str,
    recipe: Recipe | None,
    with_epochs: Callable[[Recipe], Recipe],
) -> list[Plan]:
    """Each keeps the name of its folder. Its recipe and epochs stay, unless others are given.

    A source that is no such signal is planned as in any batch.
    """
    handovers = {source: read_handover(source.path) for source in sources}
    fitting = {source for source, one in handovers.items() if one and _precedes(one, from_stage)}
    served = {source.shown.parent for source in fitting}
    # A folder may hold the signals after several stages.
    chosen = {
        source: handover
        for source, handover in handovers.items()
        if handover
        and (source in fitting or not _is_ours(source) or source.shown.parent not in served)
    }
    plans = plan([source for source in sources if handovers[source] is None], study)
    homes = [_home(source) for source in chosen]
    shared = Counter(homes)
    names = folder_names(
        [*homes, *(_renamed(one.sources[0].shown, one.name) for one in plans)],
        [s.shown.stem if shared[home] > 1 else "" for s, home in zip(chosen, homes, strict=True)]
        + [""] * len(plans),
    )
    resumed = []
    for name, (source, handover) in zip(names, chosen.items(), strict=False):
        about = About(**handover.about)
        own = next((t.recipe for t in study.tasks if t.name and t.name == about.task), recipe)
        if recipe is None and own and own.name == DEFAULT_RECIPE:  # The task may have named none.
            own = None
        task = Task(about.task or "", _recipe(own, handover, with_epochs))
        resumed.append(Plan(name, (source,), task, SiteProfile(), about, ()))
    others = zip(plans, names[len(resumed) :], strict=True)
    return resumed + [replace(one, name=name) for one, name in others]


def _recipe(
    given: Recipe | None, handover: Handover, with_epochs: Callable[[Recipe], Recipe]
) -> Recipe:
    earlier = handover.epoching
    if given is None:
        given = handover.recipe or load_recipe(DEFAULT_RECIPE).model_copy(
            update={"epochs": earlier}
        )
    elif earlier.all_conditions and not given.epochs.all_conditions:
        given = given.with_epochs(
            earlier.events,
            earlier.tmin_s,
            earlier.tmax_s,
            earlier.conditions,
            earlier.condition_column,
        )
    return with_epochs(given)


def _precedes(handover: Handover, stage: str) -> bool:
    stages = handover.recipe.stages if handover.recipe else []
    return (handover.stage, plain_stage(stage)) in pairwise(stages)


def _is_ours(source: Source) -> bool:
    return source.shown.match(stage_file_name("*"))


def _home(source: Source) -> Path:
    """A path whose stem is the recording's name: that of its folder, if it still lies there."""
    folder = source.shown.absolute().parent
    if _is_ours(source) or (source.path.parent / "decisions.json").exists():
        return _renamed(folder, folder.name)
    return source.shown


def _renamed(path: Path, stem: str) -> Path:
    return path.parent / f"{stem}.fif"
