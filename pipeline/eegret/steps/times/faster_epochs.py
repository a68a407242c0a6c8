from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import mean_shift
from eegret.steps.context import Context
from eegret.steps.standard_scores import FasterDetector, joined

_WORDING = {
    "range": "the channel mean of their range",
    "shift": "the channel mean of their deviation from the channel's average",
    "variance": "the channel mean of their variance",
}


class FasterEpochs(FasterDetector):
    """Rejects epochs that stand out in range, level or variance across the scalp."""

    name = "faster_epochs"
    title = "Find bad epochs (FASTER)"
    judges = "epoch"
    criteria: ClassVar = {
        "faster_epoch_range": Criterion(
            label="Range",
            unit="µV",
            side="both",
            meaning="From lowest to highest value, averaged over channels. Movement raises it.",
        ),
        "faster_epoch_shift": Criterion(
            label="Shift of the means",
            unit="µV",
            side="both",
            meaning="How far the channels' means lie from their average over all epochs.",
        ),
        "faster_epoch_variance": Criterion(
            label="Variance",
            unit="µV²",
            side="both",
            meaning="The variance, averaged over channels. Movement and muscle raise it.",
        ),
    }

    measures: tuple[Literal["range", "shift", "variance"], ...] = Field(
        default=("range", "shift", "variance"), min_length=1
    )
    """The measures by which epochs are judged."""

    def describe(self) -> str:
        return f"Epochs were rejected {self.rule(self.measures, _WORDING)}"

    def detect(self, context: Context) -> list[Decision]:
        cleaned, epochs = context.cleaned, context.run.whole_epochs
        kept = ~cleaned.rejected.epochs[epochs]
        batches = (MICROVOLTS * b[:, cleaned.link.sound] for b in cleaned.baselined(epochs))
        cells = joined(
            {"range": np.ptp(b, axis=-1), "mean": b.mean(axis=-1), "variance": b.var(axis=-1)}
            for b in batches
        )
        cells["shift"] = mean_shift(cells["mean"], kept)
        values = {f"faster_epoch_{name}": cells[name].mean(axis=1) for name in self.measures}
        scores = self.score(context, values, kept, "epoch")
        return [scores.decision("epoch", str(epoch), i) for i, epoch in enumerate(epochs)]
