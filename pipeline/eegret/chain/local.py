"""Operations that act on stretches of time."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.chain.links import Edit, Link, Local
from eegret.channels import MIN_CHANNELS
from eegret.errors import OverrideError
from eegret.numerics.splines import spline_kernel, spline_weights
from eegret.targets import Place


class InterpolateCells(Local):
    """Interpolates rejected cells and stretches from the channels that are good at the time.

    An epoch gets only its own cells. Continuous signal gets those of every kept epoch over it.
    """

    operation: Literal["interpolate_cells"] = "interpolate_cells"
    acts_on = ("cell", "stretch")

    def edit(self, link: Link) -> Edit:
        rejected, directions = link.rejected, link.base.layout.directions
        stretches = [place for place in rejected.stretches if not rejected.channels[place.row]]
        cells = _cells_by_epoch(link)
        in_kept_epochs = [c for e, own in cells.items() if not rejected.epochs[e] for c in own]
        continuous = _faults(stretches + in_kept_epochs)
        _require_sources(continuous, link)
        stops = [fault.stop for fault in continuous]
        kernel = spline_kernel(directions, directions)

        @cache
        def repair(rows: frozenset[int]) -> tuple[IntArray, IntArray, FloatArray]:
            sources = link.kept[~np.isin(link.kept, list(rows))]
            # Channels that were interpolated earlier drew on the faulty ones, so they are redone.
            targets = np.setdiff1d(link.sound, sources)
            return targets, sources, spline_weights(kernel, sources, targets)

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            stop = start + signal.shape[1]
            if epoch is None:
                faults = continuous[bisect_right(stops, start) :]
            else:
                touching = [s for s in stretches if s.start < stop and start < s.stop]
                faults = _faults(touching + cells.get(epoch, []))
            for fault in faults:
                if fault.start >= stop:
                    break
                targets, sources, weights = repair(fault.rows)
                during = slice(max(0, fault.start - start), max(0, fault.stop - start))
                signal[targets, during] = weights @ signal[sources, during]

        return edit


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
        cells = {e: {cell.row for cell in own} for e, own in _cells_by_epoch(link).items()}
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

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            stop = start + signal.shape[1]
            for first, rows, gain in fades[bisect_right(stops, start) :]:
                if first >= stop:
                    break
                low, high = max(first, start), min(first + half, stop)
                signal[rows, low - start : high - start] *= gain[low - first : high - first]

        return edit


class _Fault(NamedTuple):
    """These rows, and no others, are bad over `start:stop`."""

    start: int
    stop: int
    rows: frozenset[int]


def _cells_by_epoch(link: Link) -> dict[int, list[Place]]:
    """The rejected cells, less those that a rejected channel outranks."""
    cells = defaultdict(list)
    for cell in link.rejected.cells:
        if not link.rejected.channels[cell.row]:
            cells[cell.number].append(cell)
    return dict(cells)


def _faults(places: Iterable[Place]) -> list[_Fault]:
    """Overlapping places as faults that don't overlap, in order of time."""
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    for place in places:
        changes[place.start][place.row] += 1
        changes[place.stop][place.row] -= 1
    active: Counter[int] = Counter()
    faults = []
    for start, stop in pairwise(sorted(changes)):
        active += changes[start]
        if active:
            faults.append(_Fault(start, stop, frozenset(active)))
    return faults


def _require_sources(faults: list[_Fault], link: Link) -> None:
    n_kept = len(link.kept)
    for fault in faults:
        if n_kept - len(fault.rows) < MIN_CHANNELS:
            raise OverrideError(
                f"Fewer than {MIN_CHANNELS} good channels would be left to interpolate from at "
                f"{fault.start / link.base.sfreq:.2f} s. Reject that epoch instead."
            )
