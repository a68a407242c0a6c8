from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.numerics.biweight import biweight_sd
from eegret.numerics.covariance import correlation, mean_and_covariance
from eegret.numerics.features import top_correlation
from eegret.steps.scoring import OutlierDetector
from eegret.steps.step import Context


class OutlyingChannels(OutlierDetector):
    """Rejects channels that resemble no other, or swing far more than the others."""

    name = "outlying_channels"
    title = "Find bad channels"
    judges = "channel"
    bounded = ("correlation",)
    criteria: ClassVar = {
        "correlation": Criterion(
            label="Correlation",
            side="low",
            meaning="The mean correlation with the channels most like it. Poor contact lowers it.",
        ),
        "dispersion": Criterion(
            label="Dispersion",
            unit="µV",
            side="high",
            meaning="The biweight SD over the recording. Noise raises it, and so do many blinks.",
        ),
    }

    n_best: int = Field(default=4, ge=1)
    """How many of a channel's highest correlations are averaged."""

    def describe(self) -> str:
        return (
            f"Channels were rejected if the mean of their {self.n_best} highest correlations was "
            "a low outlier, or their biweight SD a high one."
        )

    def detect(self, context: Context) -> list[Decision]:
        base, cleaned = context.base, context.cleaned
        scalp = base.layout.scalp
        _, covariance = mean_and_covariance(block[scalp] for block in cleaned.good_time())
        spread = [biweight_sd(row) for group in cleaned.whole_channels(scalp) for row in group]
        # The online reference has no signal to be judged by until a step has re-referenced.
        judged = (np.array(spread) > 0) | [not base.layout.channels[row].reference for row in scalp]
        kept = ~cleaned.rejected.channels[scalp] & judged
        values = {
            "correlation": top_correlation(correlation(covariance), kept, n_best=self.n_best)[
                judged
            ],
            "dispersion": MICROVOLTS * np.array(spread)[judged],
        }
        names = [base.layout.names[row] for row in scalp[judged]]
        return self.judge(context, names, values, kept[judged])
