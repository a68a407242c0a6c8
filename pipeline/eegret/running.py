"""`run`: a recipe's steps, one after another, over one recording."""

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from eegret.chain.links import Local
from eegret.chain.spatial import AverageReference, RemoveComponents
from eegret.channels import MIN_CHANNELS
from eegret.decisions import Decision, Kind
from eegret.decompositions import Decomposition
from eegret.errors import ReadError, StopRuleWarning
from eegret.numerics.covariance import mean_and_covariance
from eegret.privacy import with_allowed_names
from eegret.reading.recording import Recording
from eegret.recipes import DEFAULT_RECIPE, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.runs import LogEntry, Run
from eegret.starting import start_run
from eegret.steps.catalogue import build_steps
from eegret.steps.repairs.average_reference import AverageReference as AverageReferenceStep
from eegret.steps.step import (
    Context,
    Decomposer,
    Detector,
    NotApplicableError,
    Repair,
    Step,
    Transform,
)
from eegret.verdicts import effective
from eegret.wording import listing


def run(
    recording: Recording,
    recipe: str | Path | Recipe = DEFAULT_RECIPE,
    *,
    events: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    progress: Callable[[str, float], None] | None = None,
    scratch: Path | None = None,
) -> Run:
    """Decide, by a recipe, what is bad in a recording.

    Parameters
    ----------
    recording
        From `eegret.read`.
    recipe
        A built-in recipe's name, or a TOML file.
    events, tmin, tmax
        Cut epochs from `tmin` to `tmax` seconds around these events. Without events, the
        recording is cut end to end.
    progress
        Is told what is being done, and the share that is done already.
    scratch
        The folder for the run's signal until it is saved; by default the system's temporary one.

    Warns
    -----
    StopRuleWarning
        If the recipe's stop rule fired. The run is complete all the same, so it can be reviewed.
    """
    recipe = recipe if isinstance(recipe, Recipe) else load_recipe(recipe)
    recipe = recipe.with_epochs(events, tmin, tmax)
    built = zip(build_steps(recipe.steps), recipe.steps, strict=True)
    steps = [step for step, settings in built if settings.enabled]
    report = progress or (lambda doing, share: None)

    # More threads would sum in another order, and the last digits would move the components.
    with threadpool_limits(limits=1):
        report("Read the signal", 0.0)
        result = _cleanable(start_run(recording, recipe, scratch))
        for done, step in enumerate(steps, start=1):
            report(step.title, done / (len(steps) + 1))
            result = _cleanable(_take(step, result))
        if not any(isinstance(operation, AverageReference) for operation in result.chain[-1:]):
            result = _take(AverageReferenceStep(), result)

    timeline = with_allowed_names(result.base.timeline, recipe.epochs.all_conditions)
    result = replace(result, base=replace(result.base, timeline=timeline))
    result.base.samples.flags.writeable = False
    for finding in result.findings:
        if finding.level == "stop":
            warnings.warn(finding.message, StopRuleWarning, stacklevel=2)
    return result


def _take(step: Step, before: Run) -> Run:
    context, began, skipped = Context(before), time.perf_counter(), None
    try:
        after = _apply(step, context)
    except NotApplicableError as reason:
        after, skipped = before, str(reason)
        if reason.level:
            context.note("step_skipped", f"“{step.title}” was skipped: {reason}.", reason.level)
    entry = LogEntry(
        step=step.name,
        title=step.title,
        description=step.describe(),
        citation=step.citation,
        seconds=round(time.perf_counter() - began, 3),
        skipped=skipped,
    )
    return replace(after, findings=(*after.findings, *context.findings), log=(*after.log, entry))


def _apply(step: Step, context: Context) -> Run:
    before = context.run
    match step:
        case Transform():
            return replace(before, base=step.transform(context))
        case Detector():
            context.criteria.update(step.criteria)
            decisions = _merged(before.decisions, step.detect(context))
            used = {evidence.criterion for d in decisions for evidence in d.evidence}
            criteria = {k: v for k, v in (before.criteria | context.criteria).items() if k in used}
            return replace(before, decisions=decisions, criteria=criteria)
        case Decomposer():
            name = f"ica{len(before.decompositions) + 1}"
            return replace(
                before, decompositions=before.decompositions | {name: _fit(step, context)}
            )
        case Repair():
            operation = step.operation(context)
            unjudged = []
            if isinstance(operation, RemoveComponents):
                name = operation.decomposition
                count = len(before.decompositions[name])
                unjudged = [Decision.weigh("component", f"{name}:{i}", ()) for i in range(count)]
            decisions = _merged(before.decisions, unjudged)
            return replace(before, chain=(*before.chain, operation), decisions=decisions)
    raise TypeError(f"{step.name} must be a Transform, a Detector, a Decomposer or a Repair.")


def _merged(earlier: Iterable[Decision], later: Iterable[Decision]) -> tuple[Decision, ...]:
    """One decision a target, from the evidence of every detector that judged it."""
    decisions = {(decision.kind, decision.target): decision for decision in earlier}
    for decision in later:
        key = (decision.kind, decision.target)
        if old := decisions.get(key):
            decision = Decision.weigh(*key, old.evidence + decision.evidence, locked=old.locked)
        decisions[key] = decision
    return tuple(decisions.values())


def _cleanable(draft: Run) -> Run:
    """Pass a run on, unless the machine has left too little for the next step to work with."""
    decisions = effective(draft.decisions, [], draft.targets)
    kept = Counter(d.kind for d in decisions if d.verdict == "keep")
    if kept["channel"] >= MIN_CHANNELS and kept["epoch"]:
        return draft
    kind: Kind = "epoch" if kept["channel"] >= MIN_CHANNELS else "channel"
    rejected = [d for d in decisions if d.kind == kind and d.verdict == "reject"]
    failed = {e.criterion for d in rejected for e in d.evidence if (e.margin or 0) > 0}
    reasons = sorted(draft.criteria[name].label for name in failed) or ["the spans over them"]
    raise ReadError(
        f"{len(rejected)} of {len(rejected) + kept[kind]} {kind}s are bad (by {listing(reasons)}), "
        "which leaves too little to clean. Check the file, and the recipe's limits."
    )


def _fit(step: Decomposer, context: Context) -> Decomposition:
    cleaned, base = context.cleaned, context.base
    composed, rows, kept = cleaned.link.composed, cleaned.link.kept, cleaned.kept_epochs
    rank = min(int(np.linalg.matrix_rank(composed[rows])), base.rank or len(rows))
    if (most := math.isqrt(n_samples := len(kept) * base.epochs.length)) < rank:
        context.note(
            "little_data",
            f"{n_samples / base.sfreq:.3g} s are too little for {rank} components, so only the "
            f"largest {most} were fitted. Don't rely on them.",
        )
    weights = step.unmix(context, rows, min(rank, most))

    # Spatial operations are in `composed`. Local repairs are not, so they stay in the data.
    repaired = cleaned.replay([op for op in context.run.chain if isinstance(op, Local)])
    referenced = base.layout.referenced
    covariance = np.zeros_like(composed)
    _, covariance[np.ix_(referenced, referenced)] = mean_and_covariance(
        repaired.cut(group)[:, referenced] for group in base.epoch_groups(kept)
    )
    return Decomposition.from_fit(
        weights, fitted=rows, composed=composed, covariance=covariance, stage=len(context.run.chain)
    )
