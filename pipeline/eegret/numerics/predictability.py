"""What the other channels tell of each one, whatever the reference.

Volume conduction spreads every source in the head over many electrodes. What only one electrode
sees therefore arose at that electrode.
"""

from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, FloatArray, Single

LOADING = 1e-3
"""Every channel is taken to have this share of a typical channel's variance as noise of its own."""
_SPREADS = 5
_BLINK_MADS = 6
_MIN_BLINKS = 3
_BLINK_LEEWAY = 0.1


def precision(covariance: FloatArray, *, noise: float) -> FloatArray:
    """The inverse covariance P of channels with an unknown reference, and `noise` more variance.

    (P x)ᵢ / Pᵢᵢ is the error of the best prediction of channel i by the others, and has the
    variance 1 / Pᵢᵢ.
    """
    n = len(covariance)
    inverse = np.linalg.inv(covariance + noise * np.eye(n) + np.trace(covariance) / n)
    totals = inverse.sum(axis=0)
    return np.asarray(inverse - np.outer(totals, totals) / totals.sum())


class Usual(NamedTuple):
    """How the channels go together when none has a glitch."""

    precision: FloatArray
    errors: FloatArray
    """Each channel's median mean squared prediction error in a bin."""
    spreads: FloatArray
    """The robust SD of the logarithm of those errors, above their median."""
    power: float
    """The median channel's in a bin, in the average reference."""
    blink: FloatArray
    """The map of a blink, of unit length, or zeros if there are none."""


def fit_usual(bins: Single, near_eyes: BoolArray) -> Usual:
    """From shape (channels, bins, samples), with bins about as long as a blink's peak.

    Blinks count as usual, however rare, so that they are left for a decomposition to find.
    """
    n_channels, _, length = bins.shape
    bins = bins - bins.mean(axis=0)
    powers = np.vecdot(bins, bins) / length
    power = float(np.median(powers))
    weights = 1 / np.maximum(1, np.median(powers, axis=0) / (2 * power))
    blink = _blink_map(bins.mean(axis=2), near_eyes)
    for _ in range(2):
        weighted = (bins * np.sqrt(weights)[:, None]).reshape(n_channels, -1)
        covariance = (weighted @ weighted.T).astype(np.float64) / (weights.sum() * length)
        matrix = precision(covariance + 1e3 * power * np.outer(blink, blink), noise=LOADING * power)
        errors = _errors(matrix, bins)
        errors = np.vecdot(errors, errors) / length
        usual = np.maximum(np.median(errors, axis=1), np.float32(LOADING * power))
        weights = 1 / np.maximum(1, (errors / usual[:, None]).max(axis=0) / 4) ** 2
    spreads = np.log(np.maximum(np.quantile(errors, 0.75, axis=1) / usual, 1)) / 0.6745
    return Usual(matrix, usual.astype(np.float64), spreads, power, blink)


def _blink_map(means: Single, near_eyes: BoolArray) -> FloatArray:
    """The map that large positive waves next to the eyes have in common, if they have one."""
    front = means[near_eyes].mean(axis=0)
    large = means[:, front > _BLINK_MADS * np.median(np.abs(front))].astype(np.float64)
    if large.shape[1] >= _MIN_BLINKS:
        maps = large / np.linalg.norm(large, axis=0)
        common = np.median(maps, axis=1)
        if (is_alike := common @ maps > 0.8 * np.linalg.norm(common)).sum() >= _MIN_BLINKS:
            total = large[:, is_alike].sum(axis=1)
            return np.asarray(total / np.linalg.norm(total))
    return np.zeros(len(means))


class Glitches(NamedTuple):
    excess: FloatArray
    """Channels by bins: the error over its limit where the channel has a glitch, and else 0."""
    crowded: BoolArray
    """The bins that have glitches on more channels than were sought."""


def find_glitches(
    bins: Single, usual: Usual, *, ratio: float, min_size: float, most: int
) -> Glitches:
    """The fewest channels in each bin without which the others predict one another as usual.

    A glitch's error has `ratio` times the channel's usual mean square, and `min_size` times a
    typical channel's power. The worst channel is set aside first, since it spoils the others'
    predictions. That is a pivoted Cholesky step, taken in all bins at once.
    """
    matrix, length = usual.precision, bins.shape[2]
    own = np.diag(matrix)
    found = Glitches(np.zeros(bins.shape[:2]), np.zeros(bins.shape[1], dtype=bool))
    # On a sparse cap an error is mostly brain activity, whose rhythms wax and wane.
    limits = np.exp(_SPREADS * usual.spreads).clip(ratio, 5 * ratio) * usual.errors * own
    active = np.arange(bins.shape[1])
    scores = (own[:, None, None].astype(np.float32) * _errors(matrix, bins)).transpose(1, 0, 2)
    diagonal = np.tile(own, (len(active), 1))
    factors = np.zeros((len(active), 0, len(own)))
    # No two blinks have quite the same map.
    blinks = np.tensordot(usual.blink.astype(np.float32), bins, 1)
    leeway = _BLINK_LEEWAY * np.outer(np.vecdot(blinks, blinks) / length, usual.blink**2)
    smallest = np.maximum(min_size * usual.power, leeway)
    for taken in range(most + 1):
        is_free = (found.excess[:, active].T == 0) & (diagonal > 1e-6 * own)
        pivots = np.where(is_free, diagonal, np.inf)
        gain = np.vecdot(scores, scores) / length / pivots
        excess = np.minimum(gain / limits, gain / pivots / smallest[active])
        going = (excess > 1).any(axis=1)
        active, scores, diagonal, factors = (a[going] for a in (active, scores, diagonal, factors))
        if taken == most or not active.size:
            break
        each, worst = np.arange(len(active)), np.argmax(gain * (excess > 1), axis=1)[going]
        found.excess[worst, active] = excess[going][each, worst]
        root = np.sqrt(diagonal[each, worst])[:, None]
        column = (matrix[worst] - np.einsum("bk,bkc->bc", factors[each, :, worst], factors)) / root
        scores -= (column / root).astype(np.float32)[:, :, None] * scores[each, worst][:, None]
        diagonal -= column**2
        factors = np.concatenate([factors, column[:, None]], axis=1)
    found.crowded[active] = True
    return found


def _errors(matrix: FloatArray, bins: Single) -> Single:
    weights = (matrix / np.diag(matrix)[:, None]).astype(np.float32)
    return np.asarray(weights @ bins.reshape(len(bins), -1)).reshape(bins.shape)
