"""CTAP's statistics of one channel's values (Cowley et al. 2017)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from eegret.arrays import FloatArray

_BINS = 60


class Distribution(NamedTuple):
    """In the unit of the values. What a constant signal does not have is None."""

    range: float
    mean: float
    median: float
    sd: float
    skewness: float | None
    kurtosis: float | None
    low_quantile: float
    high_quantile: float
    trimmed_mean: float
    trimmed_sd: float
    is_normal: bool | None
    histogram_limits: tuple[float, float]
    histogram: tuple[float, ...]


def describe_distribution(values: FloatArray, *, alpha: float = 0.05) -> Distribution:
    """Moments, the 2.5% and 97.5% quantiles, and a Kolmogorov-Smirnov decision at `alpha`.

    The kurtosis is the excess, and SDs are sample SDs. The trimmed figures are of the values
    between the quantiles. The histogram is a density, and leaves out 0.1% at each end.
    """
    ordered, n = np.sort(values), len(values)
    ranks = (n - 1) * np.array([0.001, 0.025, 0.5, 0.975, 0.999])
    first, low, median, high, last = np.interp(ranks, np.arange(n), ordered).tolist()
    trimmed = ordered[np.searchsorted(ordered, low) : np.searchsorted(ordered, high, "right")]
    mean, sd = float(ordered.mean()), float(ordered.std(ddof=1))
    skewness, kurtosis, is_normal = None, None, None
    if ordered[0] < ordered[-1]:
        z = (ordered - mean) / sd
        squares = z * z
        variance = squares.mean()
        skewness = float(squares @ z / n / variance**1.5)
        kurtosis = float(squares @ squares / n / variance**2 - 3)
        distance = np.abs(special.ndtr(z) - (np.arange(n) + 0.5) / n).max() + 0.5 / n
        is_normal = bool(special.kolmogorov(distance * np.sqrt(n)) >= alpha)
    if np.isclose(first, last, rtol=1e-9, atol=0):
        first, last = first - 1, last + 1
    edges = np.linspace(first, last, _BINS + 1)
    density = np.diff(np.searchsorted(ordered, edges)) / (n * (edges[1] - edges[0]))
    return Distribution(
        range=float(ordered[-1] - ordered[0]),
        mean=mean,
        median=median,
        sd=sd,
        skewness=skewness,
        kurtosis=kurtosis,
        low_quantile=low,
        high_quantile=high,
        trimmed_mean=float(trimmed.mean()),
        trimmed_sd=float(trimmed.std(ddof=1)),
        is_normal=is_normal,
        histogram_limits=(float(edges[0]), float(edges[-1])),
        histogram=tuple(float(f"{value:.4g}") for value in density),
    )
