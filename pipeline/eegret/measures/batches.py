"""One pass over epochs: the chain is played once for each stretch of time, on several cores."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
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
_KEPT_BYTES = 30 * 2**20
"""Once a block this large has been freed, glibc keeps the batches' memory for the next ones.

Getting it from the system afresh for each took a sixth of the time.
"""


@dataclass(frozen=True)
class Batch:
    """A few epochs. All but `volts` is in µV and the average reference of `rows`."""

    band: Band
    epochs: IntArray
    rows: IntArray
    volts: Single
    """Epochs by rows by samples, less each row's offset."""
    levels: FloatArray
    """Those offsets, which are kept apart so that single precision is enough."""
    coefficients: Single
    """The cosine spectra at 1 to 40 Hz."""


def over_batches(
    work: Callable[[Batch], _Result], replay: Replay, epochs: IntArray, rows: IntArray, threads: int
) -> Iterator[_Result]:
    """`work` on all of `epochs`, in order. The batches are the same for any number of threads."""
    band = Band(replay.end.base)
    np.empty(_KEPT_BYTES, dtype=np.uint8)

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
    play = partial(replay.window_as, np.float32) if base.highpass_hz else replay.window
    played, offsets = play(start, stop), np.zeros((len(base.layout), 1))
    if base.highpass_hz:
        signal = played.astype(np.float32, copy=False)
    else:
        offsets = np.median(played[:, :: 1 + played.shape[1] // 9], axis=1, keepdims=True)
        signal = (played - offsets).astype(np.float32)
    drift = band.drift(signal, rows) if band.has_drift else None
    levels = MICROVOLTS * (offsets[rows] - offsets[rows].mean())

    windows = sliding_window_view(signal, grid.length, axis=1)
    for group in base.epoch_groups(epochs):
        starts = grid.starts[group] - start
        volts = windows[rows, starts[:, None]]
        for i in np.flatnonzero(replay.stands_apart[group]):
            own = play(*grid.extent(group[i]), int(group[i]))
            volts[i] = own[rows] - offsets[rows]
        coefficients = cosine_coefficients(volts, band.n_coefficients)
        if drift is not None:
            coefficients -= band.drift_coefficients(drift, starts)
        yield Batch(band, group, rows, volts, levels, referenced(coefficients))


def referenced(volts: Single) -> Single:
    """In µV, and less the mean over the last axis but one."""
    n = volts.shape[-2]
    microvolts = volts - np.full((1, n), 1 / n, dtype=np.float32) @ volts
    microvolts *= MICROVOLTS
    return microvolts


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes milliseconds."""
    return ThreadpoolController().select(user_api="blas")
