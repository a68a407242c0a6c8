"""Taking one step: applying its result to the run so far, and logging it."""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from eegret.chain.components import FilterComponents, GateComponents, RemoveComponents
from eegret.cleaning import clean
from eegret.decisions import Decision
from eegret.decompositions import Decomposition
from eegret.engine.crowding import without_crowded_cells
from eegret.engine.detecting import detect, merged, require_enough
from eegret.errors import EegretError, StepError
from eegret.logs import LogEntry, Marked, Premises
from eegret.privacy import DETECTED
from eegret.runs import Run
from eegret.signals import Signal
from eegret.steps.catalogue import package_of
from eegret.steps.context import Context, NotApplicableError, Report
from eegret.steps.step import Decomposer, Detector, Repair, Step, Transform
from eegret.steps.training import Training
from eegret.timeline import Event

T = TypeVar("T")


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


def _apply(step: Step, context: Context, copy: Signal | None) -> tuple[Draft, Marked | None]:
    run = context.run
    match step:
        case Transform() if step.on_copy:
            return Draft(run, step.transform(context)), None
        case Transform():
            base = step.transform(context)
            return Draft(replace(run, base=base), copy and step.transform(Context(run, copy))), None
        case Detector():
            run, marked = detect(step, context)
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
                decisions = merged(decisions, unjudged)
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
