from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.numerics.biweight import median_deviation
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context, Detector


class FlatChannels(Detector):
    """Rejects channels that are constant for half of the recording or more."""

    name = "flat_channels"
    title = "Find flat channels"
    judges = "channel"
    criteria: ClassVar = {
        "activity": Criterion(
            label="Activity",
            unit="µV",
            side="low",
            meaning="The median deviation of the signal as recorded. A dead channel has none.",
        )
    }

    limit_uv: float = Field(default=0.001, gt=0)
    """A channel whose median absolute deviation is below this is flat."""

    def describe(self) -> str:
        return (
            f"Channels with a median absolute deviation under {self.limit_uv:g} µV were rejected."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        layout = context.base.layout
        groups = context.cleaned.whole_channels(layout.scalp)
        activity = MICROVOLTS * np.array([median_deviation(row) for g in groups for row in g])
        for row, value in zip(layout.scalp, activity, strict=True):
            if layout.channels[row].reference:
                continue
            # Flat is flat, however lively the others: the margin counts in units of the limit.
            evidence = against_limit("activity", value, self.limit_uv, typical=2 * self.limit_uv)
            yield Decision.weigh("channel", layout.names[row], [evidence])
