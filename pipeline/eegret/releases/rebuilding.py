"""A run's base from its source again, by the transforms in its log. No detector or fit runs."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from eegret.decisions import Decision
from eegret.engine.starting import copy_signal
from eegret.errors import ReleaseError
from eegret.logs import LogEntry, Premises
from eegret.privacy import DETECTED, WITHHELD
from eegret.reading.recording import Recording
from eegret.runs import Run
from eegret.signals import Signal
from eegret.steps.catalogue import catalogue
from eegret.steps.context import Context, NotApplicableError, Report
from eegret.steps.step import Reshape, Transform


def with_base_from(recording: Recording, run: Run, scratch: Path | None = None) -> Run:
    """`run`, whose own samples are never read, with those that `recording` leads to."""
    own = run.log[len(recording.handover.log) if recording.handover else 0 :]
    with threadpool_limits(limits=1):  # As in `eegret.run`, so that sums come in the same order.
        for entry in (entry for entry in own if not entry.skipped):
            if (step := catalogue().get(entry.step)) and issubclass(step, Reshape):
                recording = step.model_validate(entry.parameters).reshape(recording, Report())
        _require_same_outline(recording, run.base)
        base = copy_signal(recording, run.base.epochs, scratch)
        for entry in own:
            if entry.premises:
                base = _transformed(entry, _as_then(run, base, entry.premises))
    return replace(run, base=replace(run.base, samples=base.samples))


def _transformed(entry: LogEntry, run: Run) -> Signal:
    step = catalogue().get(entry.step)
    if step is None or not issubclass(step, Transform):
        raise ReleaseError(
            f"Its step {entry.step} is not installed. Install {entry.package or 'that Eegret'}."
        )
    try:
        return step.model_validate(entry.parameters).transform(Context(run, run.base))
    except NotApplicableError as reason:
        raise ReleaseError(f"Its step {entry.step} no longer applies: {reason}.") from None


def _as_then(run: Run, base: Signal, premises: Premises) -> Run:
    """The run as a transform met it."""
    wanted = set(premises.events) - {event.name for event in base.timeline.events}
    added = [event for event in run.base.timeline.events if event.name in wanted]
    events = sorted([*base.timeline.events, *added], key=lambda event: event.sample)
    base = replace(base, timeline=base.timeline.model_copy(update={"events": tuple(events)}))

    # As a person's, or a span would reject an epoch that had been kept in spite of it.
    decisions = {
        ("epoch", str(epoch)): Decision(
            kind="epoch", target=str(epoch), verdict="keep", by="person"
        )
        for epoch in range(len(base.epochs))
    }
    for kind, target in premises.rejected:
        decisions[kind, target] = Decision(kind=kind, target=target, verdict="reject")
    return replace(run, base=base, chain=(), imposed=(), decisions=tuple(decisions.values()))


def _require_same_outline(recording: Recording, base: Signal) -> None:
    found, stored = recording.timeline, base.timeline
    names = {event.name for event in stored.events}
    ours = Counter((e.sample, e.name if e.name in names else WITHHELD) for e in found.events)
    theirs = Counter((event.sample, event.name) for event in stored.events)
    added = [name for _, name in theirs - ours if not name.startswith((DETECTED, WITHHELD))]
    kinds = ([(c.name, c.type) for c in one.layout.channels] for one in (recording, base))
    agreement = {
        "channels": next(kinds) == next(kinds),
        "times": found.model_dump(exclude={"events"}) == stored.model_dump(exclude={"events"}),
        "events": ours <= theirs and not added,
    }
    if differing := next((what for what, agrees in agreement.items() if not agrees), None):
        raise ReleaseError(
            f"Its source has other {differing} than the release says. Check that no sidecar has "
            "been put beside it since."
        )
