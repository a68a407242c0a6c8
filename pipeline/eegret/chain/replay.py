"""Playing a chain over any part of the base."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.chain.links import Edit, Link, Local, Spatial


class Replay:
    """A chain bound to one set of decisions. Neighbouring matrices are multiplied out once."""

    def __init__(self, chain: Sequence[Spatial | Local], link: Link) -> None:
        self._moves: list[FloatArray | Edit] = []
        self._reach = 0
        for operation in chain:
            if isinstance(operation, Spatial):
                matrix = operation.matrix(link)
                link = replace(
                    link,
                    composed=matrix @ link.composed,
                    replaced=link.replaced or "channel" in operation.acts_on,
                )
                self._multiply(matrix)
            if isinstance(operation, Local) and (edit := operation.edit(link)):
                self._moves.append(edit)
                self._reach += operation.reach(link)
        self.end = link

    def _multiply(self, matrix: FloatArray) -> None:
        if self._moves and isinstance(last := self._moves[-1], np.ndarray):
            self._moves[-1] = matrix @ last
        else:
            self._moves.append(matrix)

    def window(self, start: int, stop: int, epoch: int | None = None) -> FloatArray:
        """Samples `start:stop` of the continuous signal, or of `epoch` if they are that epoch."""
        first = max(0, start - self._reach)
        signal = self.end.base.window(first, stop + self._reach)
        for move in self._moves:
            if isinstance(move, np.ndarray):
                signal = move @ signal
            else:
                move(signal, first, epoch)
        return signal[:, start - first : stop - first]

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
