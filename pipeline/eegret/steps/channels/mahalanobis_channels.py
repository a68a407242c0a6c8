from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import fit_norm
from eegret.numerics.mahalanobis import robust_distances
from eegret.steps.channels.faster_channels import channel_measures
from eegret.steps.context import Context
from eegret.steps.scoring import against_limit
from eegret.steps.standard_scores import Scalp
from eegret.steps.step import CTAP, Detector, NotApplicableError

_SD_PER_MAD = 1.483
_MIN_CHANNELS = 10


class MahalanobisChannels(Detector):
    """Rejects channels whose correlation, variance and roughness are unusual taken together."""

    name = "mahalanobis_channels"
    title = "Find bad channels (Mahalanobis distance)"
    citation = CTAP
    judges = "channel"
    criteria: ClassVar = {
        "mahalanobis_distance": Criterion(
            label="Mahalanobis distance",
            side="high",
            meaning="How unlike the typical channel it is in correlation, variance and roughness.",
        )
    }

    z_limit: float = Field(default=3.0, ge=1, le=50)
    """How many robust SDs (1.483 MAD) above the median distance a channel may lie."""
    correct_reference_offset: bool = True
    """Allow for each channel's distance from the reference, where that is one scalp electrode."""

    def describe(self) -> str:
        return (
            "Channels were rejected if the robust (MCD) Mahalanobis distance of their mean "
            f"correlation, variance and Hurst exponent lay over {self.z_limit:g} robust SDs above "
            "the median."
        )

    def detect(self, context: Context) -> list[Decision]:
        scalp = Scalp.of(context)
        if scalp.kept.sum() < _MIN_CHANNELS:
            raise NotApplicableError(f"it needs {_MIN_CHANNELS} good channels")
        angles = scalp.angles if self.correct_reference_offset else None
        measures = channel_measures(context, scalp).values()
        z = np.column_stack([fit_norm(v, scalp.kept, angles=angles).z(v) for v in measures])
        if (distances := robust_distances(z, scalp.kept)) is None:
            raise NotApplicableError("the channels are too alike to set a threshold")
        median = float(np.median(distances[scalp.kept]))
        deviation = float(np.median(np.abs(distances[scalp.kept] - median)))
        limit = median + self.z_limit * _SD_PER_MAD * deviation
        return [
            Decision.weigh(
                "channel", name, [against_limit("mahalanobis_distance", d, limit, typical=median)]
            )
            for name, d in zip(scalp.names, distances, strict=True)
        ]
