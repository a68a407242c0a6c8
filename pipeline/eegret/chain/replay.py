"""Playing a chain over any part of the base."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import AnyFloats, BoolArray, FloatArray, IntArray, Real
from eegret.chain.links import Edit, Link, Local, Spatial


class Replay:
    """A chain bound to one set of decisions. Neighbouring matrices are multiplied out once."""

    def __init__(self, chain: Sequence[Spatial | Local], link: Link) -> None:
        moves: list[FloatArray | Edit] = []
        self._reach = 0
        for operation in chain:
            if isinstance(operation, Spatial):
                matrix = operation.matrix(link)
                link = replace(
                    link,
                    composed=matrix @ link.composed,
                    replaced=link.replaced or "channel" in operation.acts_on,
                )
                if moves and isinstance(last := moves[-1], np.ndarray):
                    moves[-1] = matrix @ last
                else:
                    moves.append(matrix)
            if isinstance(operation, Local) and (edit := operation.edit(link)):
                moves.append(edit)
                self._reach += operation.reach(link)
        self._moves = [_cheapest(m) if isinstance(m, np.ndarray) else m for m in moves]
        self.end = link

    def window(self, start: int, stop: int, epoch: int | None = None) -> FloatArray:
        """Samples `start:stop` of the continuous signal, or of `epoch` if they are that epoch."""
        return self.window_as(np.float64, start, stop, epoch)

    def window_as(
        self, dtype: type[Real], start: int, stop: int, epoch: int | None = None
    ) -> NDArray[Real]:
        """The same, computed in this precision. In the base's own, it may be a view of the base."""
        first = max(0, start - self._reach)
        samples = self.end.base.samples[:, first : stop + self._reach]
        signal = samples.astype(dtype, copy=bool(self._moves))
        for move in self._moves:
            if isinstance(move, np.ndarray):
                signal = move.astype(dtype, copy=False) @ signal
            else:
                move(signal, first, epoch)
        return signal[:, start - first : stop - first]

    @cached_property
    def stands_apart(self) -> BoolArray:
        """For each epoch, whether a cell can make it differ from the continuous signal."""
        grid = self.end.base.epochs
        apart = np.zeros(len(grid), dtype=bool)
        if self._moves:
            for start, stop in {(cell.start, cell.stop) for cell in self.end.rejected.cells}:
                apart[grid.touching(start - self._reach, stop + self._reach)] = True
        return apart

    def cut(self, epochs: IntArray) -> FloatArray:
        """These epochs with no baseline taken off, shape (epochs, channels, samples)."""
        grid = self.end.base.epochs
        starts = grid.starts[epochs]
        if self.end.rejected.cells:
            return np.stack([self.window(*grid.extent(epoch), epoch) for epoch in epochs.tolist()])
        # No epoch has repairs of its own, so neighbours can be cut from one window.
        steps = np.diff(starts)
        apart = np.flatnonzero((steps < 0) | (steps > grid.length + 2 * self._reach)) + 1
        cut = np.empty((len(epochs), len(self.end.base.layout), grid.length))
        for group in np.split(np.arange(len(epochs)), apart):
            first = int(starts[group[0]])
            signal = self.window(first, int(starts[group[-1]]) + grid.length)
            for i in group:
                cut[i] = signal[:, starts[i] - first :][:, : grid.length]
        return cut


def _cheapest(matrix: FloatArray) -> FloatArray | Edit:
    """A reference alone takes one signal off some rows, which needs no full product."""
    taken = np.eye(len(matrix)) - matrix
    rows = np.flatnonzero(taken.any(axis=1))
    if not rows.size or np.abs(taken[rows] - taken[rows[0]]).max() > 1e-15:
        return matrix
    weights, others = taken[rows[0]], np.flatnonzero(~taken.any(axis=1))

    def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
        untouched = signal[others]
        signal -= weights.astype(signal.dtype) @ signal
        signal[others] = untouched

    return edit if len(rows) > 1 else matrix
