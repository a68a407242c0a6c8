"""APP's outlier scheme (da Cruz et al. 2018), with the constants of the authors' code."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from eegret.arrays import FloatArray

MIN_VALUES = 8
_MAD_PER_SD = 0.6745
_MEDCOUPLE_VALUES = 4001


class Limits(NamedTuple):
    """Values below `low` or above `high` are outliers."""

    low: float
    median: float
    high: float


def outlier_limits(
    values: FloatArray, *, z_limit: float = 3.5, alpha: float = 0.01
) -> Limits | None:
    """Limits by the modified z-score if `values` look normal, or else by the adjusted boxplot.

    Normality is tested at `alpha`, on the values within `z_limit`. Returns None for fewer than
    8 values, or if half of them are equal.
    """
    if len(values) < MIN_VALUES:
        return None
    median = float(np.median(values))
    mad = float(np.median(np.abs(values - median)))
    if mad == 0:
        return None
    reach = z_limit * mad / _MAD_PER_SD
    if normality_p(values[np.abs(values - median) <= reach]) >= alpha:
        return Limits(median - reach, median, median + reach)
    return adjusted_boxplot(values)


def adjusted_boxplot(values: FloatArray) -> Limits:
    """Whiskers that lengthen on the side to which `values` are skewed."""
    median = float(np.median(values))
    q1, q3 = (
        float(np.median(half)) if half.size else median
        for half in (values[values < median], values[values > median])
    )
    skew = medcouple(values)
    a, b = (3.5, 4.0) if skew >= 0 else (4.0, 3.5)
    whisker = 1.85 * (q3 - q1)
    return Limits(q1 - whisker * np.exp(-a * skew), median, q3 + whisker * np.exp(b * skew))


def medcouple(values: FloatArray) -> float:
    """A robust skewness, from −1 to 1 (Brys et al. 2004).

    It compares all pairs, so more than 4,001 values are first thinned to that many quantiles.
    """
    if len(values) > _MEDCOUPLE_VALUES:
        values = np.quantile(values, np.linspace(0, 1, _MEDCOUPLE_VALUES))
    centred = np.sort(values) - np.median(values)
    upper, lower = centred[centred >= 0, None], centred[centred <= 0]
    with np.errstate(invalid="ignore"):
        kernel = (upper + lower) / (upper - lower)
    if ties := int(np.sum(centred == 0)):
        rank = np.arange(ties)
        kernel[:ties, -ties:] = np.sign(rank[:, None] + rank - (ties - 1))
    return float(np.median(kernel))


def normality_p(values: FloatArray) -> float:
    """The p-value of Shapiro-Francia's test for heavy tails, or else of Shapiro-Wilk's."""
    squares = (values - values.mean()) ** 2
    if np.mean(squares**2) > 3 * np.mean(squares) ** 2:
        return shapiro_francia_p(values)
    with warnings.catch_warnings():
        # SciPy warns that p is approximate past 5,000 values, which is good enough for a switch.
        warnings.simplefilter("ignore", UserWarning)
        return float(stats.shapiro(values / np.sqrt(squares.mean())).pvalue)


def shapiro_francia_p(values: FloatArray) -> float:
    """By Royston's (1993) approximation."""
    n = len(values)
    expected = special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    w = np.corrcoef(np.sort(values), expected)[0, 1] ** 2
    v = np.log(n)
    mean = -1.2725 + 1.0521 * (np.log(v) - v)
    sd = 1.0308 - 0.26758 * (np.log(v) + 2 / v)
    return float(special.ndtr((mean - np.log(max(1 - w, 1e-300))) / sd))


def upper_limit(powers: FloatArray, *, z_limit: float, over: float) -> tuple[float, float]:
    """A limit `z_limit` robust SDs above the median on a log scale, and that median.

    The limit is at least `over` times the median, since values can be alike by far more than
    any difference that matters.
    """
    logs = np.log(np.maximum(powers, np.finfo(np.float32).tiny), dtype=np.float64)
    median = np.median(logs)
    reach = max(z_limit * np.median(np.abs(logs - median)) / _MAD_PER_SD, np.log(over))
    return float(np.exp(median + reach)), float(np.exp(median))
