"""Smoothing the joins between resting epochs."""

from bisect import bisect_right
from itertools import pairwise
from typing import Literal

import numpy as np

from eegret.arrays import AnyFloats, FloatArray
from eegret.chain.faults import cells_by_epoch
from eegret.chain.links import Edit, Link, Local


class TaperJoins(Local):
    """Fades resting epochs to zero where joining the kept ones would leave a step.

    That is, on all channels where an epoch was removed or the recording broke off, and on one
    channel where it is interpolated on one side only.
    """

    operation: Literal["taper_joins"] = "taper_joins"
    length_s: float

    def edit(self, link: Link) -> Edit:
        base = link.base
        grid = base.epochs
        cells = {e: {cell.row for cell in own} for e, own in cells_by_epoch(link).items()}
        half = min(round(self.length_s / 2 * base.sfreq), grid.length // 2)
        rise = np.sin(np.pi * np.arange(half + 1) / (2 * max(half, 1))) ** 2

        fades: list[tuple[int, list[int], FloatArray]] = []
        for left, right in pairwise(np.flatnonzero(~link.rejected.epochs).tolist()):
            end, begin = grid.extent(left)[1], grid.extent(right)[0]
            if end < begin or begin in base.timeline.breaks:
                rows = base.layout.referenced.tolist()
            else:
                rows = sorted(cells.get(left, set()) ^ cells.get(right, set()))
            if rows:
                fades += [(end - half, rows, rise[:0:-1]), (begin, rows, rise[:-1])]
        stops = [first + half for first, _, _ in fades]

        def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
            stop = start + signal.shape[1]
            for first, rows, gain in fades[bisect_right(stops, start) :]:
                if first >= stop:
                    break
                low, high = max(first, start), min(first + half, stop)
                signal[rows, low - start : high - start] *= gain[low - first : high - first]

        return edit
