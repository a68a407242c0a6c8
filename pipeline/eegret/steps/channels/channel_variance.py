from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy.stats import median_abs_deviation

from eegret.arrays import BoolArray, FloatArray, IntArray, blocks
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Evidence
from eegret.numerics.covariance import mean_and_covariance
from eegret.numerics.extremes import log_relative_variance
from eegret.steps.channels.own_signal import OwnSignalDetector
from eegret.steps.scoring import between_limits
from eegret.steps.step import NotApplicableError


class ChannelVariance(OwnSignalDetector):
    """Rejects channels whose variance is far below the others' (dead) or far above (loose)."""

    name = "channel_variance"
    title = "Find dead and loose channels"
    criteria: ClassVar = {
        "relative_variance": Criterion(
            label="Log relative variance",
            side="both",
            meaning="0 for the median channel, and 0.7 for twice its variance. A dead channel is "
            "far below 0, and a loose one far above.",
        )
    }

    limit_mads: float = Field(default=3.0, ge=1, le=100)
    """How far from the median a channel may lie, in MADs that are scaled to be like SDs."""

    def describe(self) -> str:
        return (
            "Channels were rejected if the logarithm of their variance lay more than "
            f"{self.limit_mads:g} scaled median absolute deviations from the median."
        )

    def measure(self, cleaned: Cleaned, rows: IntArray) -> FloatArray:
        parts = (
            cleaned.window(block.start, block.stop)[rows]
            for piece in cleaned.good_pieces()
            for block in blocks(*piece, width=len(cleaned.run.base.layout))
        )
        return np.diag(mean_and_covariance(parts)[1]).copy()

    def weigh(self, values: FloatArray, kept: BoolArray) -> list[Evidence]:
        logs = log_relative_variance(values, kept)
        median, mad = float(np.median(logs[kept])), median_abs_deviation(logs[kept], scale="normal")
        if mad < 1e-4:
            raise NotApplicableError("most channels have the same variance, as if normalised")
        low, high = median - self.limit_mads * mad, median + self.limit_mads * mad
        return [between_limits("relative_variance", v, low, high, typical=median) for v in logs]
