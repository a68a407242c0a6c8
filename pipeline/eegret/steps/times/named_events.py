"""What the detectors that go by events share."""

from collections import Counter

from pydantic import Field

from eegret.eyes import BLINK
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError
from eegret.timeline import event_named
from eegret.values import Label
from eegret.wording import listing


class EventDetector(Detector):
    citation = CTAP

    events: tuple[Label, ...] = Field(default=(BLINK,), min_length=1)
    """Names of the file's events or annotations, or `detected_blink` after `detect_blinks`."""

    def extents(self, context: Context) -> list[tuple[int, int]]:
        """The start and stop of each of these events."""
        timeline = context.base.timeline
        present = Counter(event.name for event in timeline.events)
        names = {typed: event_named(typed, present) for typed in self.events}
        if missing := listing(typed for typed, name in names.items() if name is None):
            if not any(names.values()):
                raise NotApplicableError(f"the recording has no event named {missing}")
            context.note("event_missing", f"“{self.title}” found no event named {missing}.")
        # A blink's event is at its peak, and lasts as long as its steep middle, about half of it.
        return [
            (
                event.sample - event.length * (event.name == BLINK),
                event.sample + (event.length or 1),
            )
            for event in timeline.events
            if event.name in names.values()
        ]
