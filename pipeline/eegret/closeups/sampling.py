"""Evenly spread parts of a recording, so that a closeup's cost does not grow with its length."""

from collections.abc import Sequence

import numpy as np

from eegret.arrays import IntArray
from eegret.cleaning import Cleaned
from eegret.signals import Signal
from eegret.values import Value

_WINDOW_S = 3.0
_VALUES = 3_000_000
"""In one sample: three minutes of 64 channels at 250 Hz."""
_FEWEST = 20
_ERP_FACTOR = 3
"""An ERP needs more, since what does not average out would be taken for a part of it."""


class Sampled(Value):
    """How much a figure rests on, in seconds or epochs."""

    used: float
    total: float


def spread_windows(
    base: Signal, pieces: Sequence[tuple[int, int]], *, most: int | None = None
) -> list[tuple[int, int]]:
    """Windows of one length, which is `_WINDOW_S` unless most of the time is in shorter pieces."""
    sizes = np.sort([stop - start for start, stop in pieces])
    typical = int(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)])
    length = min(round(_WINDOW_S * base.sfreq), typical)
    starts = np.concatenate([np.arange(a, b - length + 1, length) for a, b in pieces])
    return [(at, at + length) for at in spread(starts, most or _affordable(base, length)).tolist()]


def good_windows(cleaned: Cleaned, *, equal: bool = True) -> tuple[list[tuple[int, int]], Sampled]:
    """Of the time that is kept, or of all time if next to none is.

    If they need not be `equal` in length, a short recording is given in its whole pieces.
    """
    base = cleaned.run.base
    pieces = [(a, b) for a, b in cleaned.good_pieces() if b - a >= base.sfreq / 2]
    pieces = pieces or base.timeline.pieces()
    is_short = len(base.layout) * sum(b - a for a, b in pieces) <= _VALUES
    windows = pieces if is_short and not equal else spread_windows(base, pieces)
    used, total = (sum(b - a for a, b in some) / base.sfreq for some in (windows, pieces))
    return windows, Sampled(used=used, total=total)


def good_epochs(cleaned: Cleaned, *, most: int | None = None) -> tuple[IntArray, Sampled]:
    """Of the kept epochs, whatever their condition."""
    base, kept = cleaned.run.base, cleaned.kept_epochs
    affordable = _affordable(base, base.epochs.length) * (_ERP_FACTOR if base.epochs.is_erp else 1)
    epochs = spread(kept, min(most or len(kept), affordable))
    return epochs, Sampled(used=len(epochs), total=len(kept))


def spread(items: IntArray, most: int) -> IntArray:
    """One from each of `most` equal parts.

    Its place in the part moves by the golden ratio, since a fixed stride would pick only one of
    two conditions that alternate.
    """
    if len(items) <= most:
        return items
    edges = np.arange(most + 1) * len(items) // most
    shares = np.arange(1, most + 1) * (np.sqrt(5) - 1) / 2 % 1
    return np.asarray(items[edges[:-1] + (shares * np.diff(edges)).astype(np.intp)])


def _affordable(base: Signal, length: int) -> int:
    return max(_FEWEST, _VALUES // (len(base.layout) * length))
