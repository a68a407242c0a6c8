from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from eegret.decisions import Criterion, Decision
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context
from eegret.steps.times.named_events import EventDetector


class EventEpochs(EventDetector):
    """Rejects epochs that contain a named event, or any part of one that lasts."""

    name = "event_epochs"
    title = "Find epochs that contain an event"
    judges = "epoch"
    criteria: ClassVar = {
        "events_in_epoch": Criterion(
            label="Unwanted events",
            side="high",
            meaning="How many of the events that the recipe rejects by are in the epoch.",
        )
    }

    def describe(self) -> str:
        return f"Epochs were rejected if they contained an event {' or '.join(self.events)}."

    def detect(self, context: Context) -> Iterator[Decision]:
        grid = context.base.epochs
        counts = np.zeros(len(grid))
        for extent in self.extents(context):
            counts[grid.touching(*extent)] += 1
        for epoch in context.run.whole_epochs:
            evidence = against_limit("events_in_epoch", counts[epoch], 0.5, typical=0)
            yield Decision.weigh("epoch", str(epoch), [evidence])
