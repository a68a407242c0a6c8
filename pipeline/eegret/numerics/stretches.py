"""From masked samples to stretches that a person can review."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.inpainting import find_outliers

MAD_TO_SD = 1.4826
_SUSPECT_SDS = 8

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


def first_distances(
    signal: FloatArray, *, threshold: float, n_predictors: int, positions: FloatArray | None
) -> tuple[FloatArray, float]:
    """Each sample's distance from a first prediction, and the limit that `threshold` stands for.

    A large or long glitch shifts its channel's intercept, until every sample is masked and nothing
    is left to fit on. So the largest values stay out of this fit, and the distances count from the
    median error. Each channel of `signal` has a median of 0.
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
    return np.abs(error - np.median(error, axis=1, keepdims=True)), first.limit


def masked_stretches(
    masked: BoolArray, distance: FloatArray, *, limit: float, gap: int, offset: int
) -> Iterator[Stretch]:
    """One channel's masked samples, joined across `gap` valid ones and counted from `offset`."""
    hits = np.flatnonzero(masked)
    for group in np.split(hits, np.flatnonzero(np.diff(hits) > gap + 1) + 1):
        if group.size:
            start, stop = offset + int(group[0]), offset + int(group[-1]) + 1
            yield Stretch(start, stop, len(group), float(distance[group].max()), limit)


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
