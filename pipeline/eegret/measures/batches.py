"""One pass over epochs: the chain is played once for each stretch of time, on several cores."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import ThreadpoolController

from eegret.arrays import MICROVOLTS, FloatArray, IntArray, Single
from eegret.chain.replay import Replay
from eegret.measures.band import Band
from eegret.numerics.short_spectra import cosine_coefficients
from eegret.signals import Signal

_Result = TypeVar("_Result")
_STRETCH_VALUES = 2**20
_IDLE_VALUES = 2**17
"""So many values between two epochs cost less to play than to skip."""


@dataclass(frozen=True)
class Batch:
    """A few epochs, in µV and the average reference of `rows`."""

    band: Band
    epochs: IntArray
    rows: IntArray
    eeg: Single
    """Epochs by rows by samples, less `levels`."""
    levels: FloatArray
    """Each row's offset, which is kept apart so that single precision is enough."""
    coefficients: Single
    """The cosine spectra at 1 to 40 Hz."""


def over_batches(
    work: Callable[[Batch], _Result], replay: Replay, epochs: IntArray, rows: IntArray, threads: int
) -> Iterator[_Result]:
    """`work` on all of `epochs`, in order. The batches are the same for any number of threads."""
    band = Band(replay.end.base)

    def on_stretch(stretch: tuple[IntArray, int, int]) -> list[_Result]:
        return list(map(work, _batches(replay, band, rows, *stretch)))

    stretches = list(_stretches(replay.end.base, band, epochs))
    if min(threads, len(stretches)) == 1:
        yield from chain.from_iterable(map(on_stretch, stretches))
        return
    # The library's own threads would compete with these.
    with _libraries().limit(limits=1), ThreadPoolExecutor(threads) as pool:
        yield from chain.from_iterable(pool.map(on_stretch, stretches))


def _stretches(base: Signal, band: Band, epochs: IntArray) -> Iterator[tuple[IntArray, int, int]]:
    """Neighbouring epochs of one piece, and the start and stop of the signal that they need."""
    grid, pieces, width = base.epochs, base.timeline.pieces(), len(base.layout)
    longest = max(_STRETCH_VALUES // width, 4 * band.margin)
    widest_step = grid.length + 2 * band.margin + _IDLE_VALUES // width
    starts, first = grid.starts[epochs].tolist(), 0
    for after, start in enumerate([*starts[1:], -1], start=1):
        low, high = pieces[bisect_right(pieces, starts[first], key=lambda piece: piece[1])]
        last = starts[after - 1]
        if last <= start < min(high, starts[first] + longest, last + widest_step):
            continue
        # Bins are counted from the piece's start, so that they are the same in every stretch.
        begin = low + max(0, starts[first] - band.margin - low) // band.width * band.width
        yield epochs[first:after], begin, min(high, last + grid.length + band.margin)
        first = after


def _batches(
    replay: Replay, band: Band, rows: IntArray, epochs: IntArray, start: int, stop: int
) -> Iterator[Batch]:
    base = replay.end.base
    grid = base.epochs
    # The chain would round a signal's large offsets coarsely in single precision.
    dtype = np.float32 if base.highpass_hz else np.float64
    played = replay.window_as(dtype, start, stop)
    offsets, drift = np.zeros_like(played[:, :1]), None
    if band.has_drift:
        offsets = np.median(played[:, :: 1 + played.shape[1] // 9], axis=1, keepdims=True)
        played -= offsets
    signal = played.astype(np.float32, copy=False)
    if band.has_drift:
        drift = _referenced(band.drift(signal, rows))
    levels = MICROVOLTS * offsets[rows].astype(np.float64)

    windows = sliding_window_view(signal, grid.length, axis=1)
    for group in base.epoch_groups(epochs):
        starts = grid.starts[group] - start
        eeg = windows[rows, starts[:, None]]
        for i in np.flatnonzero(replay.stands_apart[group]):
            eeg[i] = (replay.window_as(dtype, *grid.extent(group[i]), int(group[i])) - offsets)[
                rows
            ]
        coefficients = cosine_coefficients(_referenced(eeg), band.n_coefficients)
        if drift is not None:
            coefficients -= band.drift_coefficients(drift, starts)
        yield Batch(band, group, rows, eeg, levels - levels.mean(), coefficients)


def _referenced(volts: Single) -> Single:
    """In place: in µV, and less the mean over the last axis but one."""
    n = volts.shape[-2]
    volts -= np.full((1, n), 1 / n, dtype=np.float32) @ volts
    volts *= MICROVOLTS
    return volts


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes milliseconds."""
    return ThreadpoolController().select(user_api="blas")
