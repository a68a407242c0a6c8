"""Keeping a channel's own offset and drift through a repair."""

from bisect import bisect_right
from collections.abc import Collection

import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.chain.links import Link

_FLANK_S = 1.0
_SEARCH_S = 5.0
_LEAST_S = 0.1


class Levels:
    """What a prediction lacks: the line between its median errors on each side of the fault.

    The sides are read from the base, so every window gets the same line, however long the fault.
    """

    def __init__(self, link: Link) -> None:
        rejected, timeline = link.rejected, link.base.timeline
        places = [p for p in (*rejected.stretches, *rejected.cells) if not rejected.channels[p.row]]
        self._link = link
        self._places = np.array([(p.row, p.start, p.stop) for p in places])
        self._places[:, 1:] = self._places[:, 1:].clip(0, timeline.n_samples)
        self._pieces = timeline.pieces()
        self._extents: dict[int, list[tuple[int, int]]] = {}

    def line(
        self, row: int, faulty: Collection[int], weights: FloatArray, start: int, stop: int
    ) -> FloatArray:
        """Over `start:stop`, in which `weights` predict `row` from all but the `faulty` rows."""
        error = self._link.composed[row] - weights @ self._link.composed
        line, extents = np.zeros(stop - start), self._extents_of(row)
        for first, last in extents[bisect_right(extents, start, key=lambda extent: extent[1]) :]:
            if first >= stop:
                break
            sides = self._sides(row, faulty, first, last)
            levels = [np.median(error @ self._link.base.samples[:, side]) for side in sides]
            times = np.arange(max(first, start), min(last, stop))
            line[times - start] = np.interp(times, [np.median(side) for side in sides], levels)
        return line

    def _extents_of(self, row: int) -> list[tuple[int, int]]:
        """Its faults, joined where they touch and split at breaks, where a level may jump."""
        if row not in self._extents:
            pieces = self._link.base.timeline.pieces
            own = self._places[self._places[:, 0] == row].tolist()
            self._extents[row] = pieces(pieces((start, stop) for _, start, stop in own))
        return self._extents[row]

    def _sides(self, row: int, faulty: Collection[int], first: int, last: int) -> list[IntArray]:
        """The nearest samples of the same piece at which the channel and its predictors are good.

        Failing those, the channel alone must be. A fault over a whole piece keeps its own median.
        """
        sfreq, rows = self._link.base.sfreq, self._places[:, 0]
        search, flank = round(_SEARCH_S * sfreq), round(_FLANK_S * sfreq)
        low, high = self._pieces[bisect_right(self._pieces, first, key=lambda piece: piece[1])]
        for counts in ((rows == row) | ~np.isin(rows, list(faulty)), rows == row):
            before = self._free(counts, max(low, first - search), first)[-flank:]
            after = self._free(counts, last, min(high, last + search))[:flank]
            if sides := [side for side in (before, after) if len(side) >= _LEAST_S * sfreq]:
                return sides
        return [np.arange(first, last, 1 + (last - first) // search)]

    def _free(self, counts: BoolArray, start: int, stop: int) -> IntArray:
        """The samples of `start:stop` outside the faults that count."""
        near = counts & (self._places[:, 1] < stop) & (self._places[:, 2] > start)
        is_free = np.ones(stop - start, dtype=bool)
        for first, last in self._places[near, 1:] - start:
            is_free[max(0, first) : last] = False
        return start + np.flatnonzero(is_free)
