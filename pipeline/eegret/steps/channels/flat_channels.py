from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.numerics.biweight import median_deviation
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context, Detector

_SAMPLES = 20_000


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
        stride = max(1, context.base.timeline.n_samples // _SAMPLES)
        thinned = [block[layout.scalp, ::stride] for block in context.cleaned.good_time()]
        activity = MICROVOLTS * median_deviation(np.hstack(thinned))
        for row, value in zip(layout.scalp, activity, strict=True):
            if layout.channels[row].reference:
                continue
            # Flat is flat, however lively the others: the margin counts in units of the limit.
            evidence = against_limit("activity", value, self.limit_uv, typical=2 * self.limit_uv)
            yield Decision.weigh("channel", layout.names[row], [evidence])
