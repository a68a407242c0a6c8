"""From masked samples to stretches that a person can review."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.inpainting import find_outliers

MAD_TO_SD = 1.4826
_SUSPECT_SDS = 8
_MAX_GAIN = 4

Extent = tuple[int, int]


class Stretch(NamedTuple):
    """Samples `start:stop` of one channel, over which it strays from its prediction."""

    start: int
    stop: int
    n_masked: int
    peak: float
    """The largest distance from the prediction."""
    limit: float
    """The distance at which samples were masked there."""


def chunks(pieces: Sequence[Extent], length: int) -> Iterator[list[Extent]]:
    """Deal `pieces` out, in order, into equal chunks of about `length` samples."""
    ends = np.cumsum([stop - start for start, stop in pieces]).tolist()
    edges = np.linspace(0, ends[-1], max(1, round(ends[-1] / length)) + 1).round().astype(int)
    for first, last in pairwise(edges.tolist()):
        parts = (
            (max(start, stop - end + first), min(stop, stop - end + last))
            for (start, stop), end in zip(pieces, ends, strict=True)
        )
        yield [(start, stop) for start, stop in parts if start < stop]


def first_errors(
    signal: FloatArray, *, threshold: float, n_predictors: int, positions: FloatArray | None
) -> tuple[FloatArray, float]:
    """Each sample less a first prediction, and the limit that `threshold` stands for.

    A large or long glitch shifts its channel's intercept, until every sample is masked and nothing
    is left to fit on. So the largest values stay out of this fit, and the errors count from their
    median. Each channel of `signal` has a median of 0.
    """
    sizes = np.abs(signal)
    spreads = MAD_TO_SD * np.median(sizes, axis=1, keepdims=True)
    first = find_outliers(
        signal,
        sizes <= _SUSPECT_SDS * np.maximum(spreads, np.median(spreads)),
        threshold=threshold,
        n_predictors=n_predictors,
        max_passes=1,
        positions=positions,
    )
    error = signal - np.nan_to_num(first.prediction)
    return error - np.median(error, axis=1, keepdims=True), first.limit


def shared_share(signal: FloatArray, error: FloatArray, eog: FloatArray) -> float:
    """The share of a channel's error that is only more of a wave that other channels have.

    That wave is its prediction, or a row of `eog` with either sign. The share is high for a blink
    on a sparse cap, where the prediction has the blink's shape but not its height.
    """
    waves = np.vstack([signal - error, eog, -eog])
    waves -= np.median(waves, axis=1, keepdims=True)
    tiny = np.finfo(float).tiny
    gains = (waves @ error / (np.sum(waves**2, axis=1) + tiny)).clip(0, _MAX_GAIN)
    left = np.sum((error - gains[:, None] * waves) ** 2, axis=1).min()
    return float(1 - (left + tiny) / (error @ error + tiny))


def masked_stretches(
    masked: BoolArray, distance: FloatArray, *, limit: float, gap: int
) -> Iterator[Stretch]:
    """One channel's masked samples, joined across `gap` valid ones."""
    hits = np.flatnonzero(masked)
    for group in np.split(hits, np.flatnonzero(np.diff(hits) > gap + 1) + 1):
        if group.size:
            peak = float(distance[group].max())
            yield Stretch(int(group[0]), int(group[-1]) + 1, len(group), peak, limit)


def joined(stretches: Iterable[Stretch], gap: int) -> list[Stretch]:
    """Stretches in order of time, with those at most `gap` samples apart made one."""
    result: list[Stretch] = []
    for stretch in stretches:
        if result and stretch.start - result[-1].stop <= gap:
            last = result.pop()
            worst = max(last, stretch, key=lambda one: one.peak / one.limit)
            n_masked = last.n_masked + stretch.n_masked
            stretch = worst._replace(start=last.start, stop=stretch.stop, n_masked=n_masked)
        result.append(stretch)
    return result
