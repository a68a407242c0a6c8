"""`run`: a recipe's steps, one after another, over one recording."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from eegret.caching import Cache
from eegret.chain.references import final_reference
from eegret.cleaning import require_repairable
from eegret.decisions import Override, as_override
from eegret.engine.checkpoints import Trail, chained_keys, step_identity
from eegret.engine.detecting import require_enough
from eegret.engine.imposing import impose
from eegret.engine.peeking import choose_windows, take_peek
from eegret.engine.starting import require_cleanable, start_run
from eegret.engine.stepping import Draft, logged, take
from eegret.errors import StopRuleWarning
from eegret.findings import Finding
from eegret.peeks import RECORDED
from eegret.privacy import without_personal_text
from eegret.progress import Progress, silent
from eegret.reading.recording import Recording
from eegret.recipes import DEFAULT_RECIPE, complete, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.steps.building import build_steps
from eegret.steps.context import Report
from eegret.steps.repairs.average_reference import AverageReference
from eegret.steps.repairs.channel_reference import ChannelReference
from eegret.steps.step import Reshape, Step, Transform


class _Move(NamedTuple):
    title: str
    identity: object
    """All that its result depends on, besides the moves before it."""
    make: Callable[[Draft], Draft]
    rewrites: bool = False


def run(
    recording: Recording,
    recipe: str | Path | Recipe = DEFAULT_RECIPE,
    *,
    events: Sequence[str | int] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    overrides: Iterable[Override | Mapping[str, Any]] = (),
    from_stage: str | None = None,
    until_stage: str | None = None,
    cache: Cache | None = None,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Run:
    """Decide, by a recipe, what is bad in a recording.

    Parameters
    ----------
    recording
        From `eegret.read`.
    recipe
        A built-in recipe's name, a TOML file, or another run's `recipe`.
    events, tmin, tmax
        Cut epochs from `tmin` to `tmax` seconds around these events. Without events, the
        recording is cut end to end. Trigger codes may be given as numbers.
    overrides
        As for `clean`, but imposed from the start, so that detectors and ICA work under them.
        Those on components are left out, since components are fitted afresh: `eegret.carry`
        finds them again.
    from_stage, until_stage
        Run only these stages and those between them. `clean(run).raw` is the signal after
        `until_stage`, and a recording read from it can start the next stage.
    cache
        Keeps each step's result, so that a recipe with the same first steps computes only the rest.
    progress
        Is told what is being done, and the share that is done already.
    scratch
        The folder for the run's signal until it is saved; by default the system's temporary one.

    Returns
    -------
    Run
        The decisions, and the signal that `clean` applies them to.

    Raises
    ------
    NeedsInputError
        If the recording raises a question, or has none of `events`.
    RecipeError
        If the recipe, the epochs or the stages are wrong.
    ReadError
        If too little of the recording is good.

    Warns
    -----
    StopRuleWarning
        If the recipe's stop rule fired. The run is complete all the same, so it can be reviewed.
    """
    if not isinstance(recording, Recording):
        raise TypeError(f"recording must come from eegret.read, got {type(recording).__name__}.")
    recipe = complete(recipe) if isinstance(recipe, Recipe) else load_recipe(recipe)
    whole = recipe.with_epochs(events, tmin, tmax)
    recipe = whole.between(from_stage, until_stage)
    require_cleanable(recording)
    wanted = [one for one in map(as_override, overrides) if one.kind != "component"]
    # More threads would sum in another order, and the last digits would move the components.
    with threadpool_limits(limits=1):
        result = _carry_out(recording, recipe, wanted, cache, progress or silent, scratch)

    result = without_personal_text(result, whole)
    remarks = (*_few_channels(result), *_out_of_turn(recording, whole, recipe.stages[0]))
    earlier = recording.handover.log if recording.handover else ()
    found = result.findings
    if any(entry.step == ChannelReference.name and not entry.skipped for entry in earlier):
        # An earlier stage made its reference flat, and had checked it before that.
        found = tuple(finding for finding in found if finding.code != "flat_reference")
    result = replace(
        result,
        findings=tuple(dict.fromkeys((*recording.findings, *remarks, *found))),
        log=(*earlier, *result.log),
    )
    require_repairable(result, result.imposed)
    result.base.samples.flags.writeable = False
    for finding in result.findings:
        if finding.level == "stop":
            warnings.warn(finding.message, StopRuleWarning, stacklevel=2)
    return result


def _carry_out(
    recording: Recording,
    recipe: Recipe,
    wanted: Sequence[Override],
    cache: Cache | None,
    progress: Progress,
    scratch: Path | None,
) -> Run:
    built = zip(build_steps(recipe.steps), recipe.steps, strict=True)
    steps = [(step, settings.stage) for step, settings in built if settings.enabled]
    reshapes = [(step, stage) for step, stage in steps if isinstance(step, Reshape)]
    moves = list(_moves(recipe, steps, scratch))
    if wanted:
        identity = [override.model_dump(mode="json") for override in wanted]
        moves.insert(0, _Move("Impose the overrides", identity, lambda draft: draft))
    start = (
        (recording.highpass_hz, recording.lowpass_hz, recording.rank, recording.stored_epochs),
        (recipe.epochs, recipe.peeks),
        [(step_identity(step), stage) for step, stage in reshapes],
    )
    keys = chained_keys([start, *(move.identity for move in moves)])
    trail = Trail(cache, recording.sha256)

    progress("Read the signal", 0.0)
    if found := trail.resume(keys, recipe, scratch):
        done, draft = found
    else:
        done, draft = 0, _start(recording, recipe, reshapes, scratch)
        trail.keep(keys[0], draft, rewritten=True)
    for number, move in enumerate(moves[done:], start=done + 1):
        progress(move.title, number / len(keys))
        draft = move.make(draft)
        if wanted:
            draft = replace(draft, run=impose(draft.run, wanted))
        trail.keep(keys[number], draft, rewritten=move.rewrites)
    trail.close()
    return draft.run


def _moves(recipe: Recipe, steps: list[tuple[Step, str]], scratch: Path | None) -> Iterator[_Move]:
    """All that follows the start: the steps, the final reference, and a peek after each stage."""

    def refer(draft: Draft, stage: str) -> Draft:
        if final_reference(draft.run.chain):
            return draft
        return take(AverageReference(), stage, draft, scratch)

    stages = [(name, [s for s, _ in own]) for name, own in groupby(steps, key=lambda pair: pair[1])]
    stages = stages or [(recipe.stages[-1], [])]
    for stage, own in stages:
        for step in own:
            if not isinstance(step, Reshape):
                make = partial(take, step, stage, scratch=scratch)
                yield _Move(
                    step.title, (step_identity(step), stage), make, isinstance(step, Transform)
                )
        if stage == stages[-1][0] and not recipe.unfinished:
            yield _Move(AverageReference.title, "final reference", partial(refer, stage=stage))
        if recipe.peeks.count:
            yield _Move("Take a peek", stage, partial(_peek, stage=stage))


def _start(
    recording: Recording,
    recipe: Recipe,
    reshapes: list[tuple[Reshape, str]],
    scratch: Path | None,
) -> Draft:
    log, findings = [], []
    for step, stage in reshapes:
        report = Report()
        reshaped, entry = logged(step, stage, report, partial(step.reshape, recording, report))
        recording = reshaped or recording
        log.append(entry)
        findings += report.findings
    require_cleanable(recording)
    started = start_run(recording, recipe, scratch)
    require_enough(started)
    if recipe.peeks.count:
        windows, remarks = choose_windows(started.base.timeline, recipe.peeks)
        started = replace(started, peeks=(take_peek(started, RECORDED, windows),))
        findings += remarks
    return Draft(replace(started, findings=(*findings, *started.findings), log=tuple(log)))


def _peek(draft: Draft, stage: str) -> Draft:
    peeks = draft.run.peeks
    peek = take_peek(draft.run, stage, peeks[0].windows)
    return replace(draft, run=replace(draft.run, peeks=(*peeks, peek)))


def _out_of_turn(recording: Recording, whole: Recipe, first: str) -> Iterator[Finding]:
    """Stages may be skipped or repeated on purpose, but never unnoticed."""
    done = recording.handover.stage if recording.handover else None
    if done != [None, *whole.stages][whole.stages.index(first)]:
        held = f"the signal after the stage {done}" if done else "not from an earlier stage"
        message = (
            f"The run began at the stage {first}, but the file is {held}. "
            "Check that no step was left out or done twice."
        )
        yield Finding(code="stage_out_of_turn", message=message, level="warning")


def _few_channels(result: Run) -> Iterator[Finding]:
    n_scalp, wanted = len(result.base.layout.scalp), result.recipe.min_channels
    if n_scalp < (wanted or 0):
        message = (
            f"This method is meant for {wanted} or more scalp channels, and the "
            f"recording has {n_scalp}. Its thresholds are less sure, so check the result."
        )
        yield Finding(code="few_channels", message=message, level="warning")
