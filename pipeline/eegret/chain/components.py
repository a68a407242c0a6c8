"""Operations that take rejected components out."""

import zlib
from base64 import b64decode, b64encode
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from eegret.arrays import AnyFloats, FloatArray, IntArray
from eegret.chain.links import Edit, Link, Local, Spatial
from eegret.numerics.filters import apply_fir, fir_kernel
from eegret.numerics.gating import N_BANDS, band_reach, slow_changes, split_bands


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

        def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
            for _, piece in _unbroken(signal, start, pieces):
                piece -= maps @ apply_fir(sources @ piece, kernel)

        return edit if len(sources) else None

    def _lowpass(self, link: Link) -> FloatArray:
        return fir_kernel(
            link.base.sfreq, lowpass_hz=self.cutoff_hz, transition_hz=self.transition_hz
        )


class GateComponents(Local):
    """Subtracts each band of a rejected component with a gain that varies over time.

    A component that has no gains is subtracted whole.
    """

    operation: Literal["gate_components"] = "gate_components"
    acts_on = ("component",)
    decomposition: str
    gated: tuple[int, ...]
    mixing: tuple[tuple[tuple[float, ...], ...], ...]
    """To the base from each band of those, and then from their slow change. Each has the shape
    (channels, gated)."""
    hop: int
    """The samples in a frame."""
    gains: str
    """Bytes from 0 to 255 for bands by `gated` by frames, deflated and in base64."""

    @classmethod
    def of(
        cls,
        decomposition: str,
        gated: IntArray,
        mixing: FloatArray,
        gains: NDArray[np.uint8],
        hop: int,
    ) -> Self:
        packed = b64encode(zlib.compress(gains.tobytes(), 1)).decode()
        return cls(
            decomposition=decomposition,
            gated=gated.tolist(),
            mixing=mixing.tolist(),
            hop=hop,
            gains=packed,
        )

    def reach(self, link: Link) -> int:
        return band_reach(link.base.sfreq) + 1

    def edit(self, link: Link) -> Edit | None:
        maps, sources = _rejected(link, self.decomposition)
        rejected = np.flatnonzero(link.rejected.components[self.decomposition])
        is_gated, chosen = np.isin(rejected, self.gated), np.isin(self.gated, rejected)
        by_band = link.composed @ np.array(self.mixing)[..., chosen]
        maps, pieces = np.hstack([maps[:, ~is_gated], *by_band]), link.base.timeline.pieces()

        def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
            for first, piece in _unbroken(signal, start, pieces):
                taken = sources.astype(piece.dtype) @ piece
                if is_gated.any():
                    bands = split_bands(taken[is_gated], link.base.sfreq)
                    bands *= self._gains(chosen, first, first + piece.shape[1], piece.dtype)
                    change = slow_changes(bands, link.base.sfreq).sum(axis=0)
                    taken = np.vstack([taken[~is_gated], *bands, change])
                piece -= maps.astype(piece.dtype) @ taken

        return edit if len(sources) else None

    def _gains(
        self, chosen: NDArray[np.bool_], start: int, stop: int, dtype: DTypeLike
    ) -> AnyFloats:
        """At each sample, on straight lines between the frames' middles."""
        stored = _unpacked(self.gains).reshape(N_BANDS, len(self.gated), -1)
        frames = np.arange((start + self.hop // 2) // self.hop - 1, stop // self.hop + 2)
        ends = stored[..., frames.clip(0, stored.shape[-1] - 1)][:, chosen].astype(dtype)
        rise = np.arange(self.hop) / self.hop
        shares = (np.array([1 - rise, rise]) / 255).astype(dtype)
        lines = np.stack([ends[..., :-1], ends[..., 1:]], axis=-1) @ shares
        skipped = start - (frames[0] * self.hop + -(-self.hop // 2))
        return np.asarray(
            lines.reshape(*lines.shape[:2], -1)[..., skipped : skipped + stop - start]
        )


@lru_cache(maxsize=4)
def _unpacked(gains: str) -> NDArray[np.uint8]:
    return np.frombuffer(zlib.decompress(b64decode(gains)), dtype=np.uint8)


def _unbroken(
    signal: AnyFloats, start: int, pieces: list[tuple[int, int]]
) -> Iterator[tuple[int, AnyFloats]]:
    """The first sample and a view of each part of `signal` that lies in one of `pieces`."""
    for first, last in pieces[bisect_right(pieces, start, key=lambda piece: piece[1]) :]:
        if max(first, start) >= start + signal.shape[1]:
            break
        yield max(first, start), signal[:, max(0, first - start) : last - start]


def _rejected(link: Link, name: str) -> tuple[FloatArray, FloatArray]:
    """The rejected components' maps, and the matrix that gives their sources."""
    removed = link.rejected.components[name]
    maps = link.composed @ link.decompositions[name].mixing[:, removed]
    return maps, link.estimator(name)[removed]
