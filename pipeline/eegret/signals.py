"""A continuous signal on disk, with its channels, timeline and epochs."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import FloatArray, IntArray, Real, blocks
from eegret.channels import Layout
from eegret.epoching import EpochGrid
from eegret.system import reserve
from eegret.timeline import Timeline


def scratch_array(shape: tuple[int, ...], dtype: type[Real], scratch: Path | None) -> NDArray[Real]:
    """Zeros on disk. The file has no name, so it goes with the map, even if we are killed."""
    with tempfile.TemporaryFile(dir=scratch) as file:
        reserve(file, math.prod(shape) * np.dtype(dtype).itemsize)
        # A plain array over the map is sliced several times faster than the map itself.
        return np.asarray(np.memmap(file, dtype=dtype, mode="w+", shape=shape))


@dataclass(frozen=True)
class Signal:
    """The continuous signal that a step is given, as `context.base`.

    Attributes
    ----------
    samples
        A memory map in volts, channels by samples. Gaps hold zeros.
    sfreq, line_freq
        In Hz. `line_freq` is None where the spectrum shows no mains.
    layout
        The channels: their `names`, and the rows of the `scalp` and the `eog`.
    timeline
        As that of a `Recording`.

    Methods
    -------
    window(start, stop)
        A copy of some samples.
    rewrite_channels(change)
        For a transform that works along time.
    rewrite_blocks(change)
        For a transform that mixes channels.
    """

    samples: NDArray[np.float32]
    layout: Layout
    timeline: Timeline
    epochs: EpochGrid
    line_freq: float | None
    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    rank: int | None = None
    """Of the scalp channels as recorded, if earlier processing has lowered it."""
    highpass_band_hz: tuple[float, float] | None = None
    """The transition band, if the high-pass is a FIR of Eegret's."""
    lowpass_band_hz: tuple[float, float] | None = None

    @property
    def sfreq(self) -> float:
        return self.timeline.sfreq

    def copy(self, scratch: Path | None) -> Self:
        """With samples of its own, which can be rewritten."""
        samples = scratch_array(self.samples.shape, np.float32, scratch)
        samples[:] = self.samples
        return replace(self, samples=samples)

    def window(self, start: int, stop: int) -> FloatArray:
        """A copy of samples `start:stop`."""
        return np.array(self.samples[:, start:stop], dtype=np.float64)

    def time_blocks(self, without: Iterable[tuple[int, int]] = ()) -> Iterator[slice]:
        """Blocks of samples that cover all the signal, but for the gaps and the spans `without`."""
        for start, stop in self.timeline.pieces(without):
            yield from blocks(start, stop, width=len(self.layout))

    def epoch_groups(self, epochs: IntArray) -> Iterator[IntArray]:
        """`epochs` in groups that fit into a block."""
        for group in blocks(0, len(epochs), width=len(self.layout) * self.epochs.length):
            yield epochs[group]

    def rewrite_channels(self, change: Callable[[FloatArray], FloatArray]) -> None:
        """Pass the potentials through `change`, a few channels and one whole piece at a time."""
        rows = self.layout.potentials
        for start, stop in self.timeline.pieces():
            for group in blocks(0, len(rows), width=stop - start):
                piece = (rows[group], slice(start, stop))
                self.samples[piece] = change(self.samples[piece].astype(np.float64))

    def rewrite_blocks(self, change: Callable[[FloatArray], FloatArray]) -> None:
        """Pass all channels through `change`, a block of time at a time."""
        for block in self.time_blocks():
            self.samples[:, block] = change(self.window(block.start, block.stop))
