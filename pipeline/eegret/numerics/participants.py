"""FASTER's test of whole participants, before a grand average (Nolan et al. 2010)."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.faster import fewest_items, fit_norm, mean_shift


class ErpSummary(NamedTuple):
    """All that the test needs of one participant's ERP."""

    range: float
    variance: float
    channel_means: FloatArray

    @classmethod
    def of(cls, erp: FloatArray) -> "ErpSummary":
        """`erp` has shape (channels, samples)."""
        return cls(np.ptp(erp, axis=1).mean(), erp.var(axis=1).mean(), erp.mean(axis=1))


class ParticipantScores(NamedTuple):
    """Every array has an entry for each participant, in the order given."""

    values: dict[str, FloatArray]
    """`range` (V), `variance` (V²), `shift` (V) and, with EOG, `eog` (V)."""
    z_scores: dict[str, FloatArray]
    rejected: BoolArray


def find_outlying_participants(
    erps: FloatArray, eog: FloatArray | None = None, *, z_limit: float = 3.0
) -> ParticipantScores:
    """Judge each participant's ERP among the others, by parameters 16 to 19 of Nolan et al. (2010).

    These are the channel mean of the range, of the variance and of the distance of the channel's
    mean from the grand average's, and the largest absolute value in the EOG.

    Parameters
    ----------
    erps
        Volts, shape (participants, scalp channels, samples), with the baseline taken off.
    eog
        The same ERPs' EOG channels, shape (participants, EOG channels, samples).
    z_limit
        A participant is rejected if any absolute z-score is above this.

    Warns
    -----
    UserWarning
        If the participants are too few for any to reach `z_limit`: under 11, for a limit of 3.
    """
    erps = _checked("erps", erps)
    if not z_limit > 0:
        raise ValueError(f"z_limit must be above 0, got {z_limit}.")
    eog_peaks = None
    if eog is not None:
        eog = _checked("eog", eog)
        if len(eog) != len(erps):
            raise ValueError(f"eog must hold the {len(erps)} participants of erps, got {len(eog)}.")
        eog_peaks = np.abs(eog).max(axis=(1, 2))
    if len(erps) < (fewest := fewest_items(z_limit)):
        warnings.warn(
            f"Among {len(erps)} participants none can reach a z-score of {z_limit:g}, however bad "
            f"their ERP. That takes {fewest}.",
            stacklevel=2,
        )
    return score_participants([ErpSummary.of(erp) for erp in erps], eog_peaks, z_limit=z_limit)


def score_participants(
    summaries: Sequence[ErpSummary], eog_peaks: FloatArray | None, *, z_limit: float
) -> ParticipantScores:
    """The same test, without the ERPs. A participant with no EOG has NaN in `eog_peaks`."""
    means = np.array([summary.channel_means for summary in summaries])
    values = {
        "range": np.array([summary.range for summary in summaries]),
        "variance": np.array([summary.variance for summary in summaries]),
        "shift": mean_shift(means, np.ones(len(means), dtype=bool)).mean(axis=1),
    }
    if eog_peaks is not None:
        values["eog"] = eog_peaks
    z_scores = {name: fit_norm(scores).z(scores) for name, scores in values.items()}
    rejected = np.asarray(np.any(np.abs(list(z_scores.values())) > z_limit, axis=0))
    return ParticipantScores(values, z_scores, rejected)


def _checked(name: str, erps: FloatArray) -> FloatArray:
    erps = np.asarray(erps, dtype=np.float64)
    if erps.ndim != 3 or not erps.size:
        raise ValueError(
            f"{name} must have shape (participants, channels, samples), got {erps.shape}."
        )
    if (broken := np.flatnonzero(~np.isfinite(erps).all(axis=(1, 2)))).size:
        raise ValueError(
            f"{name} must be finite, got NaN or infinity for participant {broken[0]} (counting "
            "from 0). Leave that one out."
        )
    return erps
