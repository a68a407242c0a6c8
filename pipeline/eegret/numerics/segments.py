"""CTAP's bad segments: times at which many channels are at their extremes (Cowley et al. 2017)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from eegret.arrays import BoolArray, FloatArray, IntArray, true_runs


class AmplitudeLimits(NamedTuple):
    """For each channel. `low` and `high` count from its `mean`."""

    mean: FloatArray
    low: FloatArray
    high: FloatArray


def find_bad_segments(
    signal: FloatArray,
    sfreq: float,
    *,
    floor_v: float = 75e-6,
    tail: float = 0.0005,
    channel_share: float = 0.25,
    margin_s: float = 0.1,
) -> list[tuple[int, int]]:
    """The start and stop of each segment in which `channel_share` of the channels are extreme.

    `signal` is in volts, shape (channels, samples). A sample is extreme if it is in the outermost
    `tail` of its channel's values, and at least `floor_v` from their mean. Extreme samples are
    widened by `margin_s` on each side, and so are the segments.
    """
    limits = amplitude_limits([signal], signal.shape[1], floor_v=floor_v, tail=tail)
    reach = round(margin_s * sfreq)
    counts = count_extreme(signal, limits, reach=reach)
    return true_runs(widened(counts >= channels_needed(len(signal), channel_share), reach))


def amplitude_limits(
    blocks: Iterable[FloatArray], n_samples: int, *, floor_v: float, tail: float | None
) -> AmplitudeLimits:
    """The limits of a signal that arrives in `blocks`, with `n_samples` in all.

    Only the tails are held in memory, and yet the quantiles are exact. With no `tail`, the limits
    are the `floor_v`.
    """
    position = (tail or 0) * (n_samples - 1)
    n_held = min(int(position) + 2, n_samples)
    total, held = np.zeros(()), list[FloatArray]()
    for block in blocks:
        total = total + block.sum(axis=1)
        pool = np.hstack([*held, block])
        if pool.shape[1] > 2 * n_held:
            pool.partition([n_held - 1, -n_held], axis=1)
            pool = np.hstack([pool[:, :n_held], pool[:, -n_held:]])
        held = [pool]
    mean = total / n_samples
    if tail is None:
        return AmplitudeLimits(mean, np.full_like(mean, -floor_v), np.full_like(mean, floor_v))
    ordered, ranks = np.sort(held[0], axis=1), np.arange(held[0].shape[1])
    low = np.array([np.interp(position, ranks, row) for row in ordered]) - mean
    high = np.array([np.interp(ranks[-1] - position, ranks, row) for row in ordered]) - mean
    return AmplitudeLimits(mean, low.clip(max=-floor_v), high.clip(min=floor_v))


def count_extreme(signal: FloatArray, limits: AmplitudeLimits, *, reach: int) -> IntArray:
    """At each sample, how many channels are at or beyond their limits within `reach` samples."""
    centred = signal - limits.mean[:, None]
    extreme = (centred <= limits.low[:, None]) | (centred >= limits.high[:, None])
    return np.asarray(widened(extreme[extreme.any(axis=1)], reach).sum(axis=0))


def channels_needed(n_channels: int, share: float) -> int:
    return max(1, int(round(share * n_channels, 9)))


def widened(marked: BoolArray, reach: int) -> BoolArray:
    """With `reach` more samples marked on each side of every mark, along the last axis."""
    return np.asarray(maximum_filter1d(marked, 2 * reach + 1, axis=-1))
