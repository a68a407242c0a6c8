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
        for operation in chain:
            if isinstance(operation, Local):
                self._moves.append(operation.edit(link))
                continue
            matrix = operation.matrix(link)
            link = replace(
                link,
                composed=matrix @ link.composed,
                replaced=link.replaced or "channel" in operation.acts_on,
            )
            if self._moves and isinstance(last := self._moves[-1], np.ndarray):
                self._moves[-1] = matrix @ last
            else:
                self._moves.append(matrix)
        self.end = link

    def window(self, start: int, stop: int, epoch: int | None = None) -> FloatArray:
        """Samples `start:stop` of the continuous signal, or of `epoch` if they are that epoch."""
        signal = self.end.base.window(start, stop)
        for move in self._moves:
            if isinstance(move, np.ndarray):
                signal = move @ signal
            else:
                move(signal, start, epoch)
        return signal

    def cut(self, epochs: IntArray) -> FloatArray:
        """These epochs with no baseline taken off, shape (epochs, channels, samples)."""
        grid = self.end.base.epochs
        return np.stack([self.window(*grid.extent(epoch), epoch) for epoch in epochs.tolist()])
