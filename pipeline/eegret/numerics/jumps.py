"""Steps in a channel's level (de Cheveigné & Arzounian 2018)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.masks import Mask, sample_weights


@dataclass(frozen=True)
class Levelled:
    signal: FloatArray
    steps: list[list[int]]
    """For each channel, the first sample after each of its steps."""


def remove_steps(
    signal: FloatArray,
    mask: Mask | None = None,
    *,
    threshold: float = 0.1,
    guard_samples: int = 100,
    max_depth: int = 6,
    min_jump: float | None = None,
) -> Levelled:
    """Shift each plateau of a channel to the level of its first (de Cheveigné & Arzounian 2018).

    Drift is read as a flight of steps, so a signal that drifts needs `min_jump`.

    Parameters
    ----------
    signal
        Shape (channels, samples). Samples that are not finite count as masked.
    mask
        Weights from 0 to 1 for the means and the sums of squares.
    threshold
        The share of the sum of squares of its two plateaus that a step must explain.
    guard_samples
        The fewest samples in a plateau.
    max_depth
        How often a plateau is split again, which allows 2 ** `max_depth` - 1 steps.
    min_jump
        Not in the paper. Measure each step between the medians of `guard_samples` on either side,
        and remove it, by that much, only if it is this large, in the signal's unit.
    """
    weights = sample_weights(signal, mask)
    if not 0 < threshold < 1 or guard_samples < 1:
        raise ValueError(
            "threshold must lie between 0 and 1 and guard_samples be at least 1, got "
            f"{threshold} and {guard_samples}."
        )
    levelled, steps = signal.astype(np.float64), []
    for row, own in zip(levelled, weights, strict=True):
        values = np.where(own > 0, row, 0)
        splits = _splits(values, own, threshold, guard_samples, max_depth)
        splits = _confirmed(values, own, splits, threshold)
        if min_jump is None:
            plateaus = [slice(*edges) for edges in pairwise([0, *splits, len(row)]) if splits]
            levels = [np.average(values[plateau], weights=own[plateau]) for plateau in plateaus]
            jumps = dict(zip(splits, np.diff(levels).tolist(), strict=True))
        else:
            local = {at: _local_jump(values, own > 0, at, guard_samples) for at in splits}
            jumps = {at: jump for at, jump in local.items() if abs(jump) >= min_jump}
        for at, jump in jumps.items():
            row[at:] -= jump
        steps.append(list(jumps))
    return Levelled(levelled, steps)


def _local_jump(values: FloatArray, valid: BoolArray, at: int, guard: int) -> float:
    before, after = values[:at][valid[:at]][-guard:], values[at:][valid[at:]][:guard]
    return float(np.median(after) - np.median(before))


def _explained(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The share of the sum of squares that a split before each sample would explain."""
    shares = np.zeros(len(values))
    if not weights.any() or np.ptp(values[weights > 0]) == 0:
        return shares
    centred = values - np.average(values, weights=weights)
    before, sums = np.cumsum(weights), np.cumsum(weights * centred)
    scale = (before * (before[-1] - before) / before[-1] * (weights @ centred**2))[:-1]
    np.divide(sums[:-1] ** 2, scale, out=shares[1:], where=scale > 0)
    return shares


def _splits(
    values: FloatArray, weights: FloatArray, threshold: float, guard: int, depth: int
) -> list[int]:
    if depth < 1 or len(values) < 2 * guard:
        return []
    shares = _explained(values, weights)
    at = guard + int(np.argmax(shares[guard : len(values) - guard + 1]))
    if shares[at] < threshold:
        return []
    before = _splits(values[:at], weights[:at], threshold, guard, depth - 1)
    after = _splits(values[at:], weights[at:], threshold, guard, depth - 1)
    return [*before, at, *(at + split for split in after)]


def _confirmed(
    values: FloatArray, weights: FloatArray, splits: list[int], threshold: float
) -> list[int]:
    """The splits that hold between their own two plateaus. Dropping one changes its neighbours'."""
    edges = [0, *splits, len(values)]

    def share(i: int) -> float:
        both = slice(edges[i - 1], edges[i + 1])
        return float(_explained(values[both], weights[both])[edges[i] - both.start])

    while shares := [share(i) for i in range(1, len(edges) - 1)]:
        if min(shares) >= threshold:
            break
        del edges[1 + int(np.argmin(shares))]
    return edges[1:-1]
