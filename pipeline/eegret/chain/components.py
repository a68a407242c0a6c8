"""Operations that take rejected components out."""

from bisect import bisect_right
from typing import Literal

import numpy as np

from eegret.arrays import FloatArray
from eegret.chain.links import Edit, Link, Local, Spatial
from eegret.numerics.filters import apply_fir, fir_kernel


class RemoveComponents(Spatial):
    operation: Literal["remove_components"] = "remove_components"
    acts_on = ("component",)
    decomposition: str

    def matrix(self, link: Link) -> FloatArray:
        maps, sources = _rejected(link, self.decomposition)
        return np.eye(len(link.composed)) - maps @ sources


class FilterComponents(Local):
    """Subtracts only the slow part of the rejected components: x − A·lowpass(W x)."""

    operation: Literal["filter_components"] = "filter_components"
    acts_on = ("component",)
    decomposition: str
    cutoff_hz: float
    transition_hz: float

    def reach(self, link: Link) -> int:
        return len(self._lowpass(link)) // 2

    def edit(self, link: Link) -> Edit | None:
        maps, sources = _rejected(link, self.decomposition)
        kernel, pieces = self._lowpass(link), link.base.timeline.pieces()

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            for first, last in pieces[bisect_right(pieces, start, key=lambda piece: piece[1]) :]:
                if first >= start + signal.shape[1]:
                    break
                piece = signal[:, max(0, first - start) : last - start]
                if piece.size:
                    piece -= maps @ apply_fir(sources @ piece, kernel)

        return edit if len(sources) else None

    def _lowpass(self, link: Link) -> FloatArray:
        return fir_kernel(
            link.base.sfreq, lowpass_hz=self.cutoff_hz, transition_hz=self.transition_hz
        )


def _rejected(link: Link, name: str) -> tuple[FloatArray, FloatArray]:
    """The rejected components' maps, and the matrix that gives their sources."""
    removed = link.rejected.components[name]
    maps = link.composed @ link.decompositions[name].mixing[:, removed]
    return maps, link.estimator(name)[removed]
