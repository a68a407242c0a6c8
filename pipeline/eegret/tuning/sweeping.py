"""`sweep`: one detector over a grid of one parameter, scored against planted artefacts."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eegret import __version__
from eegret.arrays import BoolArray
from eegret.caching import Cache
from eegret.engine.starting import require_cleanable
from eegret.errors import EegretError, TuningError
from eegret.progress import Progress, silent
from eegret.reading.recording import Recording
from eegret.recipes import complete, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.simulation import Share
from eegret.tuning import knobs
from eegret.tuning.choosing import POOR, best_point, remarks_on
from eegret.tuning.counting import answers, count_artefacts, rejected_items, share_of
from eegret.tuning.plantings import Planting, checked_kinds, require_plantings, run_on
from eegret.tuning.results import Point, Sweep
from eegret.tuning.suspects import Suspects
from eegret.wording import listing

PLANTINGS = 10


def sweep(
    recording: Recording,
    recipe: str | Path | Recipe,
    step: str | int,
    parameter: str | None = None,
    *,
    values: Sequence[float] | None = None,
    planted: Sequence[str] | None = None,
    plantings: int = PLANTINGS,
    seed: int = 0,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Sweep:
    """Find the value with which a detector best finds artefacts planted in this recording.

    The best value minimises sqrt(FPR² + (1 − TPR)²), as in CTAP's HYDRA.

    Parameters
    ----------
    step, parameter
        A detector of the recipe, by its name or its place from 1, and one of its numbers.
    values
        By default a grid around the recipe's own value, which is always tried too.
    planted
        Kinds of artefact, as `Artefacts` names them. By default those that the detector is for.
    plantings, seed
        How many copies get artefacts, and the seed of the first.
    progress, scratch
        As for `eegret.run`.
    """
    recipe = complete(recipe) if isinstance(recipe, Recipe) else load_recipe(recipe)
    knob = knobs.find_knob(recipe, step, parameter)
    grid = knobs.values_for(recipe, knob, values)
    kinds = knob.planted if planted is None else checked_kinds(planted)
    require_plantings(plantings)
    short, tell = knobs.cut_after(recipe, knob), progress or silent
    done, total = count(), (plantings + 1) * (len(grid) + 1)
    errors: dict[float, str] = {}

    def try_all(copy: Recording, label: str) -> tuple[Run, dict[float, BoolArray]]:
        """The run without the detector, and what is rejected with each value."""
        # A cache of its own: planted copies must not push real runs out of the shared one.
        with TemporaryDirectory(dir=scratch) as folder:
            run = partial(run_on, copy, scratch=scratch, cache=Cache(Path(folder)))
            tell(f"{label}: the earlier steps", next(done) / total)
            before, rejected = run(knobs.switched_off(short, knob)), {}
            if knob.judges == "component" and not before.decompositions:
                raise TuningError("The recipe fitted no components here. Choose another step.")
            for value in grid:
                tell(f"{label}: {knob.parameter} = {value:g}", next(done) / total)
                try:
                    after = run(knobs.with_value(short, knob, value))
                    rejected[value] = rejected_items(knob.judges, after, suspects)
                except EegretError as error:
                    errors.setdefault(value, str(error))
                    continue
                if skipped := _why_skipped(after, short, knob):
                    errors.setdefault(value, f"The step was skipped: {skipped}.")
        if len(errors) == len(grid):
            raise TuningError(f"{knob.step} fails with every value. {errors[grid[-1]]}")
        return before, rejected

    tell("Looking for the recording's own artefacts", 0)
    require_cleanable(recording)
    suspects = Suspects.of(recording)
    own, own_rejected = try_all(recording, "The recording as it is")
    undecided = ~rejected_items(knob.judges, own, suspects)
    ever_rejected = np.logical_or.reduce(list(own_rejected.values()))
    tallies: dict[float, list[tuple[Share, Share]]] = {value: [] for value in grid}
    n_artefacts = 0
    for number in range(plantings):
        planting = Planting.into(recording, kinds, seed + number)
        before, rejected = try_all(planting.recording, f"Planting {number + 1} of {plantings}")
        right = answers(knob.judges, planting.truth, suspects, before, own, ever_rejected)
        n_artefacts += count_artefacts(knob.judges, right.bad)
        for value, flags in rejected.items():
            tallies[value].append(right.tally(flags))

    points = [
        Point(value=value, error=errors[value])
        if value in errors
        else Point(
            value=value,
            found=tuple(found for found, _ in tallies[value]),
            false_alarms=tuple(false_alarms for _, false_alarms in tallies[value]),
            own=share_of(own_rejected[value][undecided]),
        )
        for value in grid
    ]
    _require_counts(next(point for point in points if not point.error), knob, kinds)
    best = best_point(points, knob.current)
    return Sweep(
        version=__version__,
        plantings=plantings,
        seed=seed,
        planted=kinds,
        suspect_channels=tuple(np.array(suspects.names)[suspects.channels].tolist()),
        suspect_time=float(suspects.time.mean()),
        remarks=tuple(remarks_on(points, knob, n_artefacts, partial(knobs.allows, recipe, knob))),
        recipe=recipe.name,
        knob=knob,
        points=tuple(points),
        best=best.value if best.distance < POOR else None,
    )


def _why_skipped(run: Run, recipe: Recipe, knob: knobs.Knob) -> str | None:
    n_later = sum(step.enabled for step in recipe.steps[knob.number :])
    return run.log[-1 - n_later].skipped


def _require_counts(point: Point, knob: knobs.Knob, kinds: Sequence[str]) -> None:
    what = listing(kind.replace("_", " ") for kind in kinds)
    if not point.all_found.total:
        raise TuningError(
            f"What was planted ({what}) left no bad {knob.judges} for {knob.step} to find: it was "
            "too small, lay on the recording's own artefacts, or fell to an earlier step. Use "
            "more plantings, other kinds of artefact, or a longer or cleaner recording."
        )
    if not point.all_false_alarms.total:
        raise TuningError(
            f"What was planted ({what}) and the recording's own artefacts left no good "
            f"{knob.judges}, so false alarms cannot be counted. Plant fewer kinds, or choose a "
            "cleaner recording."
        )
