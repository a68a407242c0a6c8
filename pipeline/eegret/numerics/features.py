"""The values by which APP judges channels, epochs and components (da Cruz et al. 2018)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from eegret.arrays import BoolArray, FloatArray, Real
from eegret.numerics.biweight import biweight_mean


def top_correlation(r: FloatArray, among: BoolArray, *, n_best: int = 4) -> FloatArray:
    """Each channel's mean correlation with its `n_best` closest matches `among` the others.

    Volume conduction makes neighbours alike, so a low value suggests poor contact.
    """
    others = np.where(np.eye(len(r), dtype=bool), -np.inf, r)[:, among]
    return np.asarray(np.sort(others, axis=1)[:, -min(n_best, among.sum() - 1) :].mean(axis=1))


def global_field_power(signal: NDArray[Real]) -> NDArray[Real]:
    """The population SD across channels, which are the last axis but one."""
    return np.asarray(signal.std(axis=-2))


def mean_deviation(means: FloatArray, among: BoolArray) -> FloatArray:
    """How far each epoch's channel means lie from their usual values `among` the epochs (MDCM).

    `means` has shape (epochs, channels).
    """
    return np.asarray(np.abs(means - biweight_mean(means[among], axis=0)).mean(axis=1))


def mean_step(signal: FloatArray) -> FloatArray:
    """The mean absolute difference between neighbouring samples."""
    return np.asarray(np.abs(np.diff(signal)).mean(axis=-1))


def autocorrelation(batches: Iterable[FloatArray], lag: int) -> FloatArray:
    """Σx(t)x(t − lag) / Σx² for each channel, within epochs: (epochs, channels, samples)."""
    lagged, power = np.zeros(()), np.zeros(())
    for batch in batches:
        lagged = lagged + np.vecdot(batch[..., lag:], batch[..., :-lag]).sum(axis=0)
        power = power + np.vecdot(batch, batch).sum(axis=0)
    return lagged / power


def spatial_discontinuity(
    maps: FloatArray, directions: FloatArray, *, n_neighbours: int = 10
) -> FloatArray:
    """How far each map's most isolated channel stands out (ADJUST's GDSF; Mognon et al. 2011).

    `maps` has shape (channels, components), and `directions` are unit vectors.
    """
    maps = maps / np.linalg.norm(maps, axis=0)
    distance = cdist(directions, directions)
    np.fill_diagonal(distance, np.inf)
    # Caps are symmetric, so distances tie. Rounding keeps the last digits from breaking the ties.
    order = np.argsort(distance.round(6), axis=1, kind="stable")
    nearest = order[:, : min(n_neighbours, len(maps) - 1)]
    weights = np.exp(-np.take_along_axis(distance, nearest, axis=1))
    surround = np.mean(weights[..., None] * maps[nearest], axis=1)
    return np.asarray(np.abs(maps - surround).max(axis=0))
