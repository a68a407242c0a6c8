from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision
from eegret.numerics.covariance import correlation, mean_and_covariance
from eegret.numerics.faster import mean_correlation, pooled_hurst_exponent
from eegret.steps.context import Context
from eegret.steps.standard_scores import FasterDetector, Measures, Scalp

_WORDING = {
    "correlation": "their mean absolute correlation with the others",
    "variance": "their variance",
    "hurst": "their Hurst exponent",
}


class FasterChannels(FasterDetector):
    """Rejects channels that stand out in correlation, variance or roughness."""

    name = "faster_channels"
    title = "Find bad channels (FASTER)"
    judges = "channel"
    criteria: ClassVar = {
        "faster_correlation": Criterion(
            label="Mean correlation",
            side="both",
            meaning="The mean absolute correlation with the other channels. Noise lowers it.",
        ),
        "faster_variance": Criterion(
            label="Variance",
            unit="µV²",
            side="both",
            meaning="The variance over the recording. Noise raises it, and so do many blinks.",
        ),
        "faster_hurst": Criterion(
            label="Hurst exponent",
            side="both",
            meaning="How smooth the signal is from sample to sample. White noise gives 0.",
        ),
    }

    measures: tuple[Literal["correlation", "variance", "hurst"], ...] = Field(
        default=("correlation", "variance", "hurst"), min_length=1
    )
    """The measures by which channels are judged."""
    correct_reference_offset: bool = True
    """Allow for each channel's distance from the reference, where that is one scalp electrode."""

    def describe(self) -> str:
        correction = " A quadratic in the distance from the reference was first regressed out."
        rule = self.rule(self.measures, _WORDING)
        return f"Channels were rejected {rule}{correction * self.correct_reference_offset}"

    def detect(self, context: Context) -> list[Decision]:
        scalp = Scalp.of(context)
        measures = channel_measures(context, scalp)
        values = {f"faster_{name}": measures[name] for name in self.measures}
        angles = scalp.angles if self.correct_reference_offset else None
        if angles is None:
            uncorrected = self.model_copy(update={"correct_reference_offset": False})
            context.description = uncorrected.describe()
        scores = self.score(context, values, scalp.kept, "channel", angles)
        return [scores.decision("channel", name, i) for i, name in enumerate(scalp.names)]


def channel_measures(context: Context, scalp: Scalp) -> Measures:
    """FASTER's parameters 1 to 3, over the continuous signal less its rejected spans."""

    def measure(cleaned: Cleaned) -> Measures:
        _, covariance = mean_and_covariance(block[scalp.rows] for block in cleaned.good_time())
        return {
            "correlation": mean_correlation(correlation(covariance), scalp.kept),
            "variance": MICROVOLTS**2 * np.diag(covariance),
            "hurst": pooled_hurst_exponent(block[scalp.rows] for block in cleaned.good_time()),
        }

    return scalp.measure(context, measure)
