"""ADJUST's features of components, and its thresholds (Mognon et al. 2011)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.improbability import excess_kurtosis
from eegret.numerics.mixtures import Mixture

_MAX_ITERATIONS = 1000


class EyeFeatures(NamedTuple):
    """Of maps scaled to unit norm, a value for each component."""

    sad: FloatArray
    """|mean at the front| − |mean at the back|."""
    svd: FloatArray
    """Variance at the front − variance at the back."""
    sed: FloatArray
    """|mean at the left eye − mean at the right eye|."""
    agreement: FloatArray
    """1 where those two means are equal, −1 where they are opposite, 0 where one is zero."""


def scalp_areas(directions: FloatArray) -> dict[str, BoolArray]:
    """Which of these unit vectors (x right, y to the nose, z up) lie in each of ADJUST's areas."""
    azimuth = np.degrees(np.arctan2(directions[:, 0], directions[:, 1]))
    radius = np.arccos(directions[:, 2].clip(-1, 1)) / np.pi
    return {
        "forehead": (np.abs(azimuth) < 60) & (radius > 0.4),
        "back of the head": np.abs(azimuth) > 110,
        "left eye": (azimuth > -61) & (azimuth < -35) & (radius > 0.3),
        "right eye": (azimuth > 34) & (azimuth < 61) & (radius > 0.3),
    }


def eye_features(maps: FloatArray, directions: FloatArray) -> EyeFeatures:
    """From `maps` of shape (channels, components), and each channel's unit vector.

    Raises `ValueError` if one of the `scalp_areas` has no channel.
    """
    areas = scalp_areas(directions)
    if empty := [name for name, rows in areas.items() if not rows.any()]:
        raise ValueError(f"ADJUST needs a channel at the {empty[0]}, and there is none.")
    unit = maps / np.linalg.norm(maps, axis=0)
    front, back, left, right = (unit[rows].mean(axis=0) for rows in areas.values())
    spread = [unit[rows].var(axis=0, ddof=int(rows.sum() > 1)) for rows in areas.values()]
    return EyeFeatures(
        sad=np.abs(front) - np.abs(back),
        svd=spread[0] - spread[1],
        sed=np.abs(left - right),
        agreement=2 * left * right / (left**2 + right**2).clip(min=np.finfo(float).tiny),
    )


def temporal_features(batches: Iterable[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """TK, the mean kurtosis of the epochs, and MEV, their largest variance over the mean one.

    Batches have shape (epochs, components, samples). Above 100 epochs, the top 1% are left out.
    """
    values = np.hstack([[excess_kurtosis(batch), batch.var(axis=-1)] for batch in batches])
    n = values.shape[1]
    kurtosis, variance = np.sort(values, axis=1)[:, : n - n // 100 if n > 100 else n]
    return kurtosis.mean(axis=0), variance[-1] / variance.mean(axis=0)


def fit_mixture(values: FloatArray, *, tolerance: float = 1e-4) -> Mixture | None:
    """By expectation-maximisation from either side of the mid-range; None if a side collapses."""
    middle, reach = (values.max() + values.min()) / 2, np.ptp(values) / 2
    sides = values[values < middle - 0.01 * reach], values[values > middle + 0.01 * reach]
    sizes = np.array([len(side) for side in sides])
    if sizes.min() < 2:
        return None
    means, variances = np.array([(side.mean(), side.var(ddof=1)) for side in sides]).T
    mixture, moved = Mixture(sizes / sizes.sum(), means, variances), np.inf
    for _ in range(_MAX_ITERATIONS):
        if not (mixture.variances > 1e-12 * reach**2).all():
            return None
        if moved < tolerance:
            break
        earlier, mixture = mixture, mixture.refitted(values)
        moved = np.abs(np.subtract(mixture, earlier)).max()
    return mixture


def mixture_threshold(values: FloatArray) -> float:
    """Where two normal distributions fitted to `values` cross, between their means.

    It is the mid-range if they don't. So some values are always high, even if none stands out.
    """
    middle = float(values.max() + values.min()) / 2
    if (mixture := fit_mixture(values)) is None:
        return middle

    def log_odds(value: float) -> float:
        return float(np.diff(mixture.log_densities(np.array([value]))).item())

    low, high = mixture.means
    return float(brentq(log_odds, low, high)) if log_odds(low) < 0 < log_odds(high) else middle
