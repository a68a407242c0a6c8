from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.steps.scoring import against_limit
from eegret.steps.step import CTAP, Context, Detector


class EpochAmplitude(Detector):
    """Rejects epochs in which any kept scalp channel passes a fixed limit."""

    name = "epoch_amplitude"
    title = "Find epochs beyond an amplitude"
    citation = CTAP
    judges = "epoch"
    criteria: ClassVar = {
        "epoch_amplitude": Criterion(
            label="Largest amplitude",
            unit="µV",
            side="high",
            meaning="The largest value on any kept channel, from the baseline or else the mean.",
        )
    }

    limit_uv: float = Field(default=120.0, gt=0, le=10_000)
    """On either side of the baseline, or of the epoch's mean where there is no baseline."""

    def describe(self) -> str:
        return f"Epochs were rejected if any scalp channel passed ±{self.limit_uv:g} µV."

    def detect(self, context: Context) -> Iterator[Decision]:
        cleaned, epochs = context.cleaned, context.run.whole_epochs
        during = slice(*context.base.epochs.baseline or (None,))
        peaks: list[float] = []
        for batch in cleaned.batches(epochs):
            scalp = batch[:, cleaned.link.kept]
            scalp -= scalp[..., during].mean(axis=-1, keepdims=True)
            peaks.extend(MICROVOLTS * np.abs(scalp).max(axis=(1, 2)))
        for epoch, peak in zip(epochs, peaks, strict=True):
            evidence = against_limit("epoch_amplitude", peak, self.limit_uv, typical=0)
            yield Decision.weigh("epoch", str(epoch), [evidence])
