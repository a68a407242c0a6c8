"""SASICA's measures of components (Chaumon et al. 2015).

Batches of epochs have shape (epochs, components, samples).
"""

from collections.abc import Iterable

import numpy as np

from eegret.arrays import FloatArray
from eegret.numerics.features import autocorrelation
from eegret.numerics.improbability import z_scores


def focal_map(maps: FloatArray) -> FloatArray:
    """The largest absolute z-score within each column of (channels, components)."""
    return np.asarray(np.abs(z_scores(maps)).max(axis=0))


def focal_trials(batches: Iterable[FloatArray]) -> FloatArray:
    """The largest absolute z-score among the epochs' ranges."""
    ranges = np.vstack([np.ptp(batch, axis=-1) for batch in batches])
    return np.asarray(np.abs(z_scores(ranges)).max(axis=0))


def evoked_autocorrelation(batches: Iterable[FloatArray], lag: int) -> FloatArray:
    """The normalised autocorrelation of the trial average about its mean, at `lag` samples."""
    total = sum((batch.sum(axis=0, keepdims=True) for batch in batches), np.zeros(()))
    return autocorrelation([total - total.mean(axis=-1, keepdims=True)], lag)


def evoked_ratio(batches: Iterable[FloatArray], onset: int) -> FloatArray:
    """The SD from the sample `onset` on over that before it, in the average of z-scored trials."""
    total = sum((z_scores(batch.T).sum(axis=-1) for batch in batches), np.zeros(()))
    return np.asarray(total[onset:].std(axis=0, ddof=1) / total[:onset].std(axis=0, ddof=1))
