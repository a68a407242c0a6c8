"""Steps in a channel's level, and the ringing after them (de Cheveigné & Arzounian 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.numerics.detrending import robust_detrend
from eegret.numerics.masks import Mask, sample_weights


@dataclass(frozen=True)
class Levelled:
    signal: FloatArray
    steps: list[list[int]]
    """For each channel, the first sample after each of its steps."""


@dataclass(frozen=True)
class Damped:
    signal: FloatArray
    removed: list[tuple[int, int]]
    """The channel and the event's sample, wherever a model was subtracted."""
    skipped: list[tuple[int, int]]
    """The same for events too near an end, over samples that are not finite, or fitted badly."""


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


def remove_ringing(
    signal: FloatArray,
    events: Sequence[int] | Sequence[Sequence[int]] | IntArray,
    *,
    length_samples: int = 100,
    order: int = 8,
    min_peak: float = 0.0,
) -> Damped:
    """Subtract a filter's impulse response at each event (de Cheveigné & Arzounian 2018).

    The response is fitted afresh for each channel and event, so it takes along some of whatever
    else is in its window.

    Parameters
    ----------
    signal
        Shape (channels, samples).
    events
        The first sample of each ringing: one list for all channels, or a list for each, such as
        the `steps` of `remove_steps`.
    length_samples
        Samples that are modelled. A fifth as many before the event help to fit the trend.
    order
        Of the filter's numerator and denominator.
    min_peak
        Leave a window alone unless it departs this far from its trend, in the signal's unit.
    """
    finite = sample_weights(signal, None) > 0
    if not 1 <= order < length_samples / 2:
        raise ValueError(
            f"order must be at least 1 and under half of {length_samples}, got {order}."
        )
    shared = all(np.ndim(event) == 0 for event in events)
    if not shared and len(events) != len(signal):
        raise ValueError(f"events must hold a list for each of the {len(signal)} channels.")
    damped, lead = Damped(signal.astype(np.float64), [], []), length_samples // 5
    for channel, row in enumerate(damped.signal):
        for event in np.unique(events if shared else events[channel]).astype(int).tolist():
            around = slice(event - lead, event + length_samples)
            if around.start < 0 or around.stop > len(row) or not finite[channel, around].all():
                damped.skipped.append((channel, event))
                continue
            response = robust_detrend(row[None, around], order=5).signal[0, lead:]
            if np.abs(response).max() <= min_peak:
                continue
            # The zeros draw the poles inside the unit circle.
            padded = np.pad(response, (0, length_samples))
            model = steiglitz_mcbride(padded, order=order)[:length_samples]
            if np.linalg.norm(response - model) < np.linalg.norm(response):
                row[event : around.stop] -= model
                damped.removed.append((channel, event))
            else:
                damped.skipped.append((channel, event))
    return damped


def steiglitz_mcbride(response: FloatArray, *, order: int, n_iterations: int = 5) -> FloatArray:
    """The nearest impulse response of a filter with `order` poles and zeros; NaN if it diverges."""
    scale = np.abs(response).max()
    target, impulse = response / scale, np.eye(1, len(response))[0]

    def delayed(series: FloatArray) -> FloatArray:
        return np.asarray(toeplitz(series, np.zeros(order + 1)))

    # Prony's linear prediction gives the first denominator.
    past = delayed(target)[order + 1 :]
    denominator = np.append(1, np.linalg.lstsq(-past[:, 1:], past[:, 0])[0])
    for _ in range(n_iterations):
        output, drive = lfilter([1], denominator, [target, impulse])
        if not np.all(np.abs([output, drive]) < 1e100):
            return np.full(len(response), np.nan)
        design = np.hstack([-delayed(output)[:, 1:], delayed(drive)])
        solution = np.linalg.lstsq(design, output)[0]
        denominator, numerator = np.append(1, solution[:order]), solution[order:]
    model = np.asarray(lfilter(numerator, denominator, impulse))
    return scale * model if np.all(np.abs(model) < 1e100) else np.full(len(response), np.nan)
