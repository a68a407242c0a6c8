from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import true_runs
from eegret.decisions import Criterion, Decision
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context
from eegret.steps.times.named_events import EventDetector
from eegret.targets import span_target


class EventSpans(EventDetector):
    """Rejects the time of named events, annotations or detected blinks, with a margin."""

    name = "event_spans"
    title = "Find spans around events"
    judges = "span"
    criteria: ClassVar = {
        "events_in_span": Criterion(
            label="Unwanted events",
            side="high",
            meaning="How many of the events that the recipe rejects by are in the span.",
        )
    }

    before_s: float = Field(default=0.1, ge=0, le=600)
    """How much is also rejected before each event's start."""
    after_s: float = Field(default=0.1, ge=0, le=600)
    """How much is also rejected after each event's end."""

    def describe(self) -> str:
        return (
            f"The time from {self.before_s:g} s before to {self.after_s:g} s after each event "
            f"{' or '.join(self.events)} was rejected."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        timeline, extents = context.base.timeline, self.extents(context)
        before, after = (round(s * timeline.sfreq) for s in (self.before_s, self.after_s))
        marked = np.zeros(timeline.n_samples, dtype=bool)
        for start, stop in extents:
            marked[max(0, start - before) : max(0, stop + after)] = True
        onsets = np.sort([max(0, start) for start, _ in extents])
        for start, stop in true_runs(marked):
            count = int(np.ptp(np.searchsorted(onsets, [start, stop])))
            evidence = against_limit("events_in_span", count, 0.5, typical=0)
            yield Decision.weigh("span", span_target(start, stop, timeline.sfreq), [evidence])
