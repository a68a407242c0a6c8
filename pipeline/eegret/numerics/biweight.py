"""Tukey's biweight estimates of centre and spread, as APP uses them (da Cruz et al. 2018)."""

import numpy as np

from eegret.arrays import FloatArray


def biweight_mean(values: FloatArray, *, axis: int = -1, censor: float = 7.5) -> FloatArray:
    """Tukey's biweight mean along `axis`, as APP uses it (da Cruz et al. 2018).

    Values count less the further they are from the median, and not at all beyond `censor` median
    absolute deviations.
    """
    median, deviation, weight = _weights(values, axis, censor)
    weight *= weight
    return np.asarray(median + np.vecdot(deviation, weight) / weight.sum(axis=-1))


def biweight_sd(values: FloatArray, *, axis: int = -1, censor: float = 7.5) -> FloatArray:
    """The standard deviation that goes with `biweight_mean` (da Cruz et al. 2018).

    It is 0 where the median absolute deviation is 0.
    """
    _, deviation, weight = _weights(values, axis, censor)
    weighted = deviation * weight**2
    spread = np.sqrt(deviation.shape[-1] * np.vecdot(weighted, weighted))
    # With weight = 1 − u², the paper's 1 − 5u² is 5·weight − 4.
    return np.asarray(spread / np.abs(np.vecdot(weight, 5 * weight - 4)))


def median_deviation(values: FloatArray, *, axis: int = -1) -> FloatArray:
    """The median absolute deviation from the median (MAD), unscaled."""
    values = np.moveaxis(values, axis, -1)
    return _median(np.abs(values - _median(values)[..., None]))


def _weights(
    values: FloatArray, axis: int, censor: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    values = np.ascontiguousarray(np.moveaxis(values, axis, -1), dtype=np.float64)
    median = _median(values)
    deviation = values - median[..., None]
    limit = censor * _median(np.abs(deviation))[..., None]
    # With no spread, only the values at the median count.
    u = np.divide(deviation, limit, out=(deviation != 0).astype(np.float64), where=limit > 0)
    return median, deviation, (1 - u**2).clip(min=0)


def _median(values: FloatArray) -> FloatArray:
    """Along the last axis. NumPy's vectorised sort beats the partition behind `np.median`."""
    ordered, n = np.sort(values, axis=-1), values.shape[-1]
    return np.asarray((ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2)
