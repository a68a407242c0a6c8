"""Which kept channels are bad at which time, by the rejected cells and stretches."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eegret.chain.links import Link
from eegret.channels import MIN_CHANNELS
from eegret.errors import OverrideError
from eegret.targets import Place


class Fault(NamedTuple):
    """These rows, and no others, are bad over `start:stop`."""

    start: int
    stop: int
    rows: frozenset[int]


class Faults:
    """An epoch has only its own cells. Continuous signal has those of every kept epoch over it."""

    def __init__(self, link: Link) -> None:
        rejected = link.rejected
        self._cells = cells_by_epoch(link)
        self._stretches = [s for s in rejected.stretches if not rejected.channels[s.row]]
        self._extents = np.array([(s.start, s.stop) for s in self._stretches]).reshape(-1, 2)
        kept = [c for epoch, own in self._cells.items() if not rejected.epochs[epoch] for c in own]
        self._continuous = disjoint_faults(self._stretches + kept)
        self._most = len(link.kept) - MIN_CHANNELS
        if crowded := [fault for fault in self._continuous if len(fault.rows) > self._most]:
            raise OverrideError(
                f"Fewer than {MIN_CHANNELS} good channels would be left to interpolate from at "
                f"{crowded[0].start / link.base.sfreq:.2f} s. Reject that epoch instead."
            )

    def __bool__(self) -> bool:
        return bool(self._cells or self._stretches)

    def within(
        self, start: int, stop: int, epoch: int | None
    ) -> Iterator[tuple[slice, frozenset[int]]]:
        """Each time with a fault, counted from `start`, and the rows that are bad then."""
        if epoch is None:
            faults = self._continuous
        else:
            touching = (self._extents[:, 0] < stop) & (self._extents[:, 1] > start)
            stretches = [self._stretches[i] for i in np.flatnonzero(touching)]
            faults = disjoint_faults(stretches + self._cells.get(epoch, []))
            # Only a rejected epoch can lack sources. It is still looked at, as it is.
            faults = [fault for fault in faults if len(fault.rows) <= self._most]
        for i in range(bisect_right(faults, start, key=lambda fault: fault.stop), len(faults)):
            first, last, rows = faults[i]
            if first >= stop:
                break
            yield slice(max(0, first - start), last - start), rows


def cells_by_epoch(link: Link) -> dict[int, list[Place]]:
    """The rejected cells, less those that a rejected channel outranks."""
    cells = defaultdict(list)
    for cell in link.rejected.cells:
        if not link.rejected.channels[cell.row]:
            cells[cell.number].append(cell)
    return dict(cells)


def disjoint_faults(places: Iterable[Place]) -> list[Fault]:
    """Overlapping places as faults that don't overlap, in order of time."""
    changes = sorted(c for p in places for c in ((p.start, 1, p.row), (p.stop, -1, p.row)))
    active: dict[int, int] = {}
    faults = []
    for (start, change, row), (stop, _, _) in pairwise(changes):
        if depth := active.pop(row, 0) + change:
            active[row] = depth
        if active and start < stop:
            faults.append(Fault(start, stop, frozenset(active)))
    return faults
