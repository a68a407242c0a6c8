"""Reading a signal as short bins of equal length, in single precision."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, IntArray, Single, blocks, evenly_spread
from eegret.cleaning import Cleaned
from eegret.steps.context import NotApplicableError

_RUN_S = 8.0


def sample_pieces(
    pieces: Sequence[tuple[int, int]], sfreq: float, *, most_s: float
) -> list[tuple[int, int]]:
    """`pieces` in runs of a few seconds, evenly thinned to about `most_s` in all."""
    length = round(_RUN_S * sfreq)
    runs = [(at, min(at + length, b)) for a, b in pieces for at in range(a, b, length)]
    share = most_s * sfreq / sum(stop - start for start, stop in runs)
    count = min(len(runs), max(1, round(share * len(runs))))
    return evenly_spread(runs, count)


def sample_bins(cleaned: Cleaned, rows: IntArray, length: int, *, most_s: float) -> Single:
    """Of the time that is not rejected, in µV, shape (rows, bins, samples)."""
    runs = sample_pieces(cleaned.good_pieces(), cleaned.run.base.sfreq, most_s=most_s)
    parts = [in_bins(cleaned.window(*run)[rows], length) for run in runs]
    if sum(part.shape[1] for part in parts) * length < 10 * len(rows):
        raise NotApplicableError("there is too little unbroken signal for so many channels")
    return np.concatenate(parts, axis=1)


def all_bins(
    read: Callable[[int, int], FloatArray], piece: tuple[int, int], length: int, *, width: int
) -> Iterator[Single]:
    """The whole bins of one piece, in blocks. `width` is about how many rows `read` gives."""
    start, stop = piece
    for group in blocks(0, (stop - start) // length, width=width * length):
        yield in_bins(read(start + group.start * length, start + group.stop * length), length)


def in_bins(volts: FloatArray, length: int) -> Single:
    """In µV, shape (rows, bins, samples). What fills no bin is left out."""
    whole = volts[:, : volts.shape[1] // length * length]
    return np.multiply(whole, MICROVOLTS, dtype=np.float32).reshape(len(volts), -1, length)
