"""Array types, and how much of a signal is held in memory at once."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
Single = NDArray[np.float32]
AnyFloats = NDArray[np.floating[Any]]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
Real = TypeVar("Real", np.float32, np.float64)
_Item = TypeVar("_Item")

MICROVOLTS = 1e6
"""Multiply volts by this."""

BLOCK_VALUES = 2**19
"""Values in one block of work: 4 MB. Larger ones lose more to fresh memory than they save."""


def blocks(start: int, stop: int, *, width: int, values: int = BLOCK_VALUES) -> Iterator[slice]:
    """Cut `start:stop` into slices that hold about `values` values, at `width` values an index."""
    step = max(1, values // max(1, width))
    for first in range(start, stop, step):
        yield slice(first, min(first + step, stop))


def window_starts(pieces: Iterable[tuple[int, int]], length: int) -> list[int]:
    """Of whole windows, laid end to end within each piece."""
    return [at for start, stop in pieces for at in range(start, stop - length + 1, length)]


def evenly_spread(items: Sequence[_Item], count: int) -> list[_Item]:
    """`count` of the items, from the first to the last."""
    return [items[i] for i in np.linspace(0, len(items) - 1, count).round().astype(int)]


def true_runs(mask: BoolArray) -> list[tuple[int, int]]:
    """The start and the exclusive stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def extremes(signal: FloatArray, width: int) -> FloatArray:
    """The lowest and highest of every `width` samples, so that no spike is lost."""
    if width == 1:
        return signal
    padded = np.pad(signal, [(0, 0), (0, -signal.shape[1] % width)], mode="edge")
    bins = padded.reshape(len(signal), -1, width)
    low, high = bins.argmin(axis=-1).ravel(), bins.argmax(axis=-1).ravel()
    starts = np.arange(0, padded.size, width)
    picks = np.column_stack([starts + np.minimum(low, high), starts + np.maximum(low, high)])
    return padded.take(picks).reshape(len(signal), -1)
