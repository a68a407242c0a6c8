from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import fit_norm
from eegret.numerics.scads import editing_matrices
from eegret.steps.context import Context
from eegret.steps.standard_scores import Measures, Scalp, Scores, joined, warn_if_few
from eegret.steps.step import Detector

SCADS = "Junghöfer et al. (2000), as run by Nolan et al. (2010)"
SCADS_MEASURES = {
    "peak": ("Largest value", "The largest absolute value"),
    "sd": ("SD", "The standard deviation"),
    "step": ("Largest step", "The largest step between two samples"),
}
"""Each one's label, and the start of its meaning."""


class ScadsChannels(Detector):
    """Rejects channels that are unusually large, small or jumpy in the typical epoch."""

    name = "scads_channels"
    title = "Find bad channels (SCADS-like)"
    citation = SCADS
    judges = "channel"
    criteria: ClassVar = {
        f"scads_{name}": Criterion(
            label=label, unit="µV", side="both", meaning=f"{start} in the channel's median epoch."
        )
        for name, (label, start) in SCADS_MEASURES.items()
    }

    limit: float = Field(default=3.0, ge=1, le=20)
    """How many root mean square deviations from the median channel are allowed (λ)."""
    correct_reference_offset: bool = True
    """Allow for each channel's distance from the reference, where that is one scalp electrode."""

    def describe(self) -> str:
        return (
            "Channels were rejected if the median over epochs of their largest absolute value, SD "
            f"or largest first difference lay over {self.limit:g} root mean square deviations "
            "from the median channel's."
        )

    def detect(self, context: Context) -> list[Decision]:
        scalp = Scalp.of(context)
        kept = ~context.cleaned.rejected.epochs[context.run.whole_epochs]
        values = {
            f"scads_{name}": np.median(cells[kept], axis=0)
            for name, cells in cell_measures(context, scalp).items()
        }
        angles = scalp.angles if self.correct_reference_offset else None
        norms = {
            name: fit_norm(medians, scalp.kept, angles=angles, around_median=True)
            for name, medians in values.items()
        }
        warn_if_few(context, self, int(scalp.kept.sum()), "channel", self.limit)
        scores = Scores(values, norms, self.limit)
        return [scores.decision("channel", name, i) for i, name in enumerate(scalp.names)]


def cell_measures(context: Context, scalp: Scalp) -> Measures:
    """SCADS's three matrices in µV, shape (whole epochs, channels)."""

    def measure(cleaned: Cleaned) -> Measures:
        batches = cleaned.baselined(context.run.whole_epochs)
        return joined(editing_matrices(MICROVOLTS * batch[:, scalp.rows]) for batch in batches)

    return scalp.measure(context, measure)
