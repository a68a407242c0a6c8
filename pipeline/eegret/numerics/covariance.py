"""Second moments of a signal that arrives in parts."""

from collections.abc import Iterable

import numpy as np

from eegret.arrays import FloatArray


def mean_and_covariance(parts: Iterable[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """Over all of `parts`, each of shape (channels, samples) or (epochs, channels, samples)."""
    count, shift, total, products = 0, None, np.zeros(()), np.zeros(())
    for part in parts:
        flat = np.moveaxis(part, -2, 0).reshape(part.shape[-2], -1)
        if shift is None:  # Sums around a rough mean keep their precision under a large offset.
            shift = flat.mean(axis=1)
        flat = flat - shift[:, None]
        count += flat.shape[1]
        total, products = total + flat.sum(axis=1), products + flat @ flat.T
    if shift is None:
        raise ValueError("A covariance needs at least one part.")
    mean = total / count
    return shift + mean, products / count - np.outer(mean, mean)


def correlation(covariance: FloatArray) -> FloatArray:
    """Pearson's r. A channel with no variance correlates 0 with every other."""
    sd = np.sqrt(np.diag(covariance).clip(min=0))
    scale = np.outer(sd, sd)
    return np.asarray(np.divide(covariance, scale, out=np.zeros_like(scale), where=scale > 0))


def whitener(covariance: FloatArray, *, max_rank: int) -> FloatArray:
    """The matrix, shape (rank, channels), that makes the principal components of unit variance.

    Components under 1e-10 of the largest variance are rounding noise, and are left out.
    """
    variances, axes = np.linalg.eigh(covariance)
    variances, axes = variances[::-1], axes[:, ::-1]
    rank = min(max_rank, int(np.sum(variances > 1e-10 * variances[0])))
    return np.asarray((axes[:, :rank] / np.sqrt(variances[:rank])).T)
