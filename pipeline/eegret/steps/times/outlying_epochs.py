from typing import ClassVar

import numpy as np

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.numerics.features import global_field_power, mean_deviation
from eegret.steps.scoring import OutlierDetector
from eegret.steps.step import Context


class OutlyingEpochs(OutlierDetector):
    """Rejects epochs that are unusually large or shifted across the scalp."""

    name = "outlying_epochs"
    title = "Find bad epochs"
    judges = "epoch"
    criteria: ClassVar = {
        "mean_gfp": Criterion(
            label="Mean GFP",
            unit="µV",
            side="high",
            meaning="The SD across channels, averaged over the epoch. Movement raises it.",
        ),
        "mean_deviation": Criterion(
            label="Shift of the means",
            unit="µV",
            side="high",
            meaning="How far the channels' means lie from their usual level (MDCM).",
        ),
    }

    def describe(self) -> str:
        return (
            "Epochs were rejected if their mean global field power, or the mean deviation of "
            "their channel means, was a high outlier."
        )

    def detect(self, context: Context) -> list[Decision]:
        cleaned, epochs = context.cleaned, context.run.whole_epochs
        kept = ~cleaned.rejected.epochs[epochs]
        power, means = [], []
        for batch in cleaned.batches(epochs):
            scalp = MICROVOLTS * batch[:, cleaned.link.sound]
            power.append(global_field_power(scalp).mean(axis=-1))
            means.append(scalp.mean(axis=-1))
        values = {
            "mean_gfp": np.concatenate(power),
            "mean_deviation": mean_deviation(np.concatenate(means), kept),
        }
        return self.judge(context, [str(epoch) for epoch in epochs], values, kept)
