"""Taking one step: applying its result to the run so far, and logging it."""

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from eegret.chain.components import FilterComponents, GateComponents, RemoveComponents
from eegret.channels import MIN_CHANNELS
from eegret.cleaning import clean
from eegret.decisions import Decision, Evidence, Kind
from eegret.decompositions import Decomposition
from eegret.engine.crowding import without_crowded_cells
from eegret.errors import EegretError, ReadError, StepError
from eegret.logs import LogEntry, Marked, Premises
from eegret.privacy import DETECTED
from eegret.runs import Run
from eegret.signals import Signal
from eegret.steps.catalogue import package_of
from eegret.steps.context import Context, NotApplicableError, Report
from eegret.steps.step import Decomposer, Detector, Repair, Step, Transform
from eegret.steps.training import Training
from eegret.timeline import Event
from eegret.verdicts import effective
from eegret.wording import listing

T = TypeVar("T")

_MANY = 0.10
_SHARE_OF = {"span": "the time", "stretch": "the data"}


@dataclass(frozen=True)
class Draft:
    """A run so far."""

    run: Run
    copy: Signal | None = None
    """The differently filtered signal that detectors and decompositions see."""


def take(step: Step, stage: str, draft: Draft, scratch: Path | None) -> Draft:
    run, copy = draft.run, draft.copy
    if isinstance(step, Transform) and step.on_copy:
        seen = copy or run.base.copy(scratch)
    else:
        seen = run.base if isinstance(step, Transform | Repair) else copy or run.base
    context = Context(run, seen)
    result, entry = logged(step, stage, context, lambda: _apply(step, context, copy))
    after, marked = result or (draft, None)
    if result and context.events:
        after = _with_events(after, context.events)
    rewrote = result and isinstance(step, Transform) and not step.on_copy
    done = {"marked": marked, "premises": _premises(context) if rewrote else None}
    run = replace(
        after.run,
        findings=(*run.findings, *context.findings),
        log=(*run.log, entry.model_copy(update=done)),
    )
    return replace(after, run=run)


def logged(
    step: Step, stage: str, report: Report, work: Callable[[], T]
) -> tuple[T | None, LogEntry]:
    """The result of a step's `work`, or None if it does not apply, and its entry in the log."""
    began, result, skipped = time.perf_counter(), None, None
    try:
        with warnings.catch_warnings(record=True) as caught:
            for category in (UserWarning, RuntimeWarning):
                warnings.simplefilter("always", category)
            result = work()
    except NotApplicableError as reason:
        skipped = str(reason)
        if reason.level:
            report.note("step_skipped", f"“{step.title}” was skipped: {reason}.", reason.level)
    except EegretError as error:
        error.step = step.name
        raise
    except MemoryError:
        raise
    except Exception as error:
        failure = StepError(
            f"The step {step.name} failed ({type(error).__name__}: {error}). "
            "Change it or switch it off, and report this to its authors."
        )
        failure.step = step.name
        raise failure from error
    said = [finding.message for finding in report.findings if finding.level != "info"]
    said += [str(w.message) for w in caught if issubclass(w.category, UserWarning | RuntimeWarning)]
    package = package_of(type(step))
    return result, LogEntry(
        step=step.name,
        stage=stage,
        title=step.title,
        description=methods_sentence(step, report.description),
        citation=step.citation,
        package=" ".join(package) if package else None,
        parameters=step.model_dump(mode="json"),
        seconds=round(time.perf_counter() - began, 3),
        skipped=skipped,
        warnings=tuple(dict.fromkeys(said)),
        sketches=tuple(report.sketches),
    )


def methods_sentence(step: Step, adapted: str | None = None) -> str:
    """The step's own sentence, unless it has `adapted` that to a recording."""
    sentence = adapted or step.describe()
    if isinstance(step, Detector) and step.advisory:
        return f"As advice only, with nothing rejected by it: {sentence}"
    return sentence


def require_enough(run: Run) -> None:
    """Refuse to go on if the machine has left too little for the next step to work with."""
    decisions = effective(run.decisions, run.imposed, run.targets)
    kept = Counter(d.kind for d in decisions if d.verdict == "keep")
    if kept["channel"] >= MIN_CHANNELS and kept["epoch"]:
        return
    kind: Kind = "epoch" if kept["channel"] >= MIN_CHANNELS else "channel"
    rejected = [d for d in decisions if d.kind == kind and d.verdict == "reject"]
    failed = {e.criterion for d in rejected for e in d.evidence if (e.margin or 0) > 0}
    reasons = sorted(run.criteria[name].label for name in failed) or ["the spans over them"]
    raise ReadError(
        f"{len(rejected)} of {len(rejected) + kept[kind]} {kind}s are bad (by {listing(reasons)}), "
        "which leaves too little to clean. Check the file, and the recipe's limits."
    )


def _apply(step: Step, context: Context, copy: Signal | None) -> tuple[Draft, Marked | None]:
    run = context.run
    match step:
        case Transform() if step.on_copy:
            return Draft(run, step.transform(context)), None
        case Transform():
            base = step.transform(context)
            return Draft(replace(run, base=base), copy and step.transform(Context(run, copy))), None
        case Detector():
            run, marked = _detect(step, context)
            return Draft(run, copy), marked
        case Decomposer():
            fitted = {f"ica{len(run.decompositions) + 1}": _fit(step, context)}
            return Draft(replace(run, decompositions=run.decompositions | fitted), copy), None
        case Repair():
            if "cell" in step.repairs:
                context.run = run = without_crowded_cells(run, clean(run).link)
                require_enough(run)
            operation, decisions = step.operation(context), run.decisions
            if isinstance(operation, RemoveComponents | FilterComponents | GateComponents):
                unjudged = (Decision.weigh("component", t, ()) for t in context.component_targets)
                decisions = _merged(decisions, unjudged)
            return Draft(
                replace(run, chain=(*run.chain, operation), decisions=decisions), copy
            ), None
    raise TypeError(f"{step.name} must be a Transform, a Detector, a Decomposer or a Repair")


def _premises(context: Context) -> Premises:
    seen = context.cleaned.decisions if "cleaned" in vars(context) else []
    names = {event.name for event in context.base.timeline.events}
    return Premises(
        rejected=tuple((one.kind, one.target) for one in seen if one.verdict == "reject"),
        events=tuple(sorted(name for name in names if name.startswith(DETECTED))),
    )


def _with_events(draft: Draft, added: dict[str, list[Event]]) -> Draft:
    base = draft.run.base
    events = [event for event in base.timeline.events if event.name not in added]
    events += [event for own in added.values() for event in own]
    events.sort(key=lambda event: event.sample)
    timeline = base.timeline.model_copy(update={"events": tuple(events)})
    run = replace(draft.run, base=replace(base, timeline=timeline))
    return Draft(run, draft.copy and replace(draft.copy, timeline=timeline))


def _detect(step: Detector, context: Context) -> tuple[Run, Marked | None]:
    run = context.run
    context.criteria.update(step.criteria)
    found = [_as_stored(decision, run, step.advisory) for decision in step.detect(context)]
    decisions = _merged(run.decisions, found)
    known = run.criteria | context.criteria
    used = dict.fromkeys(e.criterion for decision in decisions for e in decision.evidence)
    run = replace(
        run,
        decisions=decisions,
        criteria={name: known[name] for name in used},
    )
    require_enough(run)
    if not step.criteria and not found:
        return run, None
    marked = _marked(step.judges, found, context)
    if marked.share > _MANY:
        context.note(
            "many_marked",
            f"“{step.title}” marked {marked.share:.0%} of "
            f"{_SHARE_OF.get(marked.kind, f'the {marked.kind}s')}, which is over {_MANY:.0%}. "
            "Check that they are really bad.",
        )
    return run, marked


def _as_stored(decision: Decision, run: Run, advisory: bool) -> Decision:
    """With its target spelt as overrides will spell it."""
    target = run.targets.locate(decision.kind, decision.target).target
    return (decision.as_advice() if advisory else decision).model_copy(update={"target": target})


def _marked(kind: Kind, found: Iterable[Decision], context: Context) -> Marked:
    base, targets = context.base, context.run.targets
    rejected = {d.target for d in found if d.kind == kind and d.verdict == "reject"}
    n_channels, n_samples = len(base.layout.scalp), base.timeline.n_samples
    match kind:
        case "channel":
            share = len(rejected) / n_channels
        case "epoch":
            share = len(rejected) / len(base.epochs)
        case "cell":
            share = len(rejected) / (n_channels * len(base.epochs))
        case "component":
            share = len(rejected) / len(context.decomposition)
        case "span" | "stretch":
            covered, reached = 0, (-2, 0)
            places = (targets.locate(kind, target) for target in rejected)
            for row, start, stop in sorted((p.row, p.start, p.stop) for p in places):
                start = max(start, reached[1]) if row == reached[0] else start
                covered, reached = covered + max(0, stop - start), (row, max(start, stop))
            share = covered / n_samples / (n_channels if kind == "stretch" else 1)
    return Marked(kind=kind, count=len(rejected), share=share)


def _merged(earlier: Iterable[Decision], later: Iterable[Decision]) -> tuple[Decision, ...]:
    """One decision a target, from the evidence of every detector that judged it."""
    decisions = {(decision.kind, decision.target): decision for decision in earlier}
    for decision in later:
        key = (decision.kind, decision.target)
        if old := decisions.get(key):
            evidence = _joined(old.evidence, decision.evidence)
            decision = Decision.weigh(*key, evidence, locked=old.locked)
        decisions[key] = decision
    return tuple(decisions.values())


def _joined(old: Sequence[Evidence], new: Iterable[Evidence]) -> list[Evidence]:
    """A detector that runs again forms its groups anew."""
    taken, evidence = {one.group for one in old if one.group}, list(old)
    for one in new:
        while one.group in taken:
            one = one.model_copy(update={"group": f"{one.group}, again"})
        evidence.append(one)
    return evidence


def _fit(step: Decomposer, context: Context) -> Decomposition:
    layout, rows = context.base.layout, context.cleaned.link.kept
    if step.channels == "all":
        mastoids = layout.referenced[~np.isin(layout.referenced, layout.scalp)]
        rows = np.concatenate([rows, mastoids, layout.eog[~np.isin(layout.eog, mastoids)]])
    training = Training(
        context.cleaned,
        rows,
        continuous=step.train_on == "continuous",
        band_hz=(step.highpass_hz, step.lowpass_hz),
        most_s=step.max_length_s,
    )
    if step.only_if_changed and any(map(training.trained, context.run.decompositions.values())):
        raise NotApplicableError("nothing was rejected since the last fit", level=None)

    wanted = min(training.rank, step.max_components or training.rank)
    training.rank = min(
        wanted, max(2, math.isqrt(int(training.n_samples / step.samples_per_weight)))
    )
    if training.rank < wanted:
        is_chosen = step.samples_per_weight > 1
        context.note(
            "little_data",
            f"{training.seconds:.3g} s are too little for {wanted} "
            f"components, so only the largest {training.rank} were fitted."
            + " Don't rely on them."
            * (not is_chosen),
            "info" if is_chosen else "warning",
        )
    return training.decomposition(step.unmix(context, training) @ training.whitening)
