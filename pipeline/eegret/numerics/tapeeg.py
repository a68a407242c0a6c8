"""The tests on windows, and the choice of segments, after TAPEEG (Hatz et al. 2015)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import periodogram

from eegret.arrays import BoolArray, FloatArray


class PowerShares(NamedTuple):
    """Power in a band over all power up to 40 Hz, so `mains` and `fast` can exceed 1."""

    mains: FloatArray
    """49 to 51 Hz, or 59 to 61 Hz if that is more."""
    slow: FloatArray
    """0.5 to 2 Hz."""
    fast: FloatArray
    """15 to 50 Hz."""


def power_shares(signal: FloatArray, sfreq: float) -> PowerShares:
    """Along the last axis, detrended and with a Hann taper over 10% at each end. Flat gives 0."""
    frequencies, power = periodogram(signal, sfreq, window=("tukey", 0.2), detrend="linear")

    def band(low_hz: float, high_hz: float) -> FloatArray:
        inside = (low_hz <= frequencies) & (frequencies <= high_hz)
        return np.asarray(power[..., inside].sum(axis=-1))

    total = np.where((total := band(0, 40)) > 0, total, np.inf)
    mains = np.maximum(band(49, 51), band(59, 61))
    return PowerShares(mains / total, band(0.5, 2) / total, band(15, 50) / total)


def peeled_outliers(values: FloatArray, among: BoolArray, *, z_limit: float = 4.0) -> BoolArray:
    """Values over `z_limit` SDs above the median of those `among` the items, on the last axis.

    Each hit is replaced by the median and the test is repeated, so one cannot mask another.
    """
    median = np.median(values[..., among], axis=-1, keepdims=True)
    hits = np.zeros(values.shape, dtype=bool)
    while True:
        sd = np.where(hits, median, values)[..., among].std(axis=-1, ddof=1, keepdims=True)
        new = ~hits & (sd > 0) & (values - median > z_limit * sd)
        if not new.any():
            return hits
        hits |= new


def select_segments(
    stretches: Sequence[tuple[int, int]], badness: FloatArray, *, total: int, shortest: int
) -> BoolArray:
    """Choose `total` windows from clean `stretches`, which are ranges of indices into `badness`.

    Stretches of at least `shortest` windows come first, the least bad before the others. If they
    are too few, shorter ones follow, the longest first. Of the last stretch only the least bad
    part that is needed is taken, but never less than `shortest`.
    """

    def rank(stretch: tuple[int, int]) -> tuple[int, float]:
        start, stop = stretch
        return max(0, shortest - (stop - start)), float(badness[start:stop].mean())

    chosen = np.zeros(len(badness), dtype=bool)
    for start, stop in sorted(stretches, key=rank):
        if (needed := total - int(chosen.sum())) <= 0:
            break
        length = min(stop - start, max(needed, shortest))
        first = start + int(np.convolve(badness[start:stop], np.ones(length), "valid").argmin())
        chosen[first : first + length] = True
    return chosen
