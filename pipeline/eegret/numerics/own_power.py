"""The power that each channel shares with no other, and how much of it is usual at its place.

On a sparse cap most of that power is brain activity. There is more of it at the rim, beside a
rejected channel, and over an active region, and none of these is a fault of the electrode.
"""

from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.numerics.predictability import precision

_SOURCE_DEPTH = 0.35
"""In head radii. It sets how fast two electrodes grow unlike with their distance."""
_SENSOR_NOISE = 0.01
_NEIGHBOURS = 4
_MOST_REGIONAL = 4


class OwnPower(NamedTuple):
    power: FloatArray
    usual: FloatArray
    """What a sound electrode would have that lay as far from the others."""
    regional: FloatArray
    """How many times their usual power the neighbours have without this channel; at least 1."""


def own_power(
    covariance: FloatArray, directions: FloatArray, good: BoolArray, *, noise: float
) -> OwnPower:
    """Of each channel against the other `good` ones. `directions` are their unit vectors."""
    squares = np.sum((directions[:, None] - directions) ** 2, axis=-1)
    even_layer = 1 / np.sqrt(squares + _SOURCE_DEPTH**2)
    found = error_weights(covariance, good, noise)
    modelled = error_weights(even_layer, good, _SENSOR_NOISE)
    power = variances(found, covariance)
    usual = variances(modelled, even_layer) + _SENSOR_NOISE
    usual *= max(np.median((power / usual)[good]), 1e-30)

    squares[:, ~good] = np.inf
    np.fill_diagonal(squares, np.inf)
    near = np.argsort(squares.round(6), axis=1, kind="stable")[:, :_NEIGHBOURS]
    rises = (power / usual)[near] * _still_known(modelled, near) / _still_known(found, near)
    return OwnPower(power, usual, np.median(rises, axis=1).clip(1, _MOST_REGIONAL))


def _still_known(weights: FloatArray, near: IntArray) -> FloatArray:
    """The share of each neighbour's precision that is left without the channel: 1 − ρ²."""
    return np.asarray(1 - np.take_along_axis(weights * weights.T, near, axis=1).clip(0, 0.99))


def error_weights(covariance: FloatArray, good: BoolArray, noise: float) -> FloatArray:
    """The matrix that gives each channel less its prediction from the other good ones."""
    rows, others = np.flatnonzero(good), np.flatnonzero(~good)
    among = covariance[np.ix_(rows, rows)]
    matrix, weights = precision(among, noise=noise), np.eye(len(good))
    weights[np.ix_(rows, rows)] = matrix / np.diag(matrix)[:, None]
    # The mean of the good channels, and then the regression of what is left.
    beyond_mean = covariance[np.ix_(others, rows)] - among.mean(axis=0) - noise / len(rows)
    weights[np.ix_(others, rows)] = -(1 / len(rows) + beyond_mean @ matrix)
    return weights


def variances(weights: FloatArray, covariance: FloatArray) -> FloatArray:
    """Of the mixtures of channels that the rows of `weights` give."""
    return np.asarray(np.vecdot(weights @ covariance, weights).clip(min=0))
