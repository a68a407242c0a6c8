"""The statistics by which EPOS judges channels and long epochs (Rodrigues et al. 2021).

Improbability and kurtosis are those of Delorme et al. (2007). A signal may not fit into memory,
so it is given as a function that reads it anew, in parts of shape (rows, samples).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import fft
from scipy.special import xlogy

from eegret.arrays import BoolArray, FloatArray, IntArray

_BINS = 1000
_FILTERED_OUT_DB = -20.0


@dataclass(frozen=True)
class Histograms:
    """One for each row, in 1,000 bins from its lowest value to its highest."""

    low: FloatArray
    high: FloatArray
    counts: IntArray

    @classmethod
    def of(cls, read: Callable[[], Iterable[FloatArray]]) -> Self:
        ends = np.array([(part.min(axis=1), part.max(axis=1)) for part in read()])
        low, high = ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)
        histograms = cls(low, high, np.zeros((len(low), _BINS), dtype=np.intp))
        flat = histograms.counts.reshape(-1)
        for part in read():
            flat += np.bincount(histograms._places(part).ravel(), minlength=len(flat))
        return histograms

    def own_improbability(self) -> FloatArray:
        """J = −Σ ln p(x) over all the samples that were counted."""
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        return np.asarray(-xlogy(self.counts, shares).sum(axis=1))

    def improbability(self, signal: FloatArray) -> FloatArray:
        """J of each row of a part of what was counted."""
        surprise = -np.log(self.counts.clip(min=1) / self.counts.sum(axis=1, keepdims=True))
        return np.asarray(surprise.ravel()[self._places(signal)].sum(axis=1))

    def _places(self, signal: FloatArray) -> IntArray:
        width = np.where(self.high > self.low, self.high - self.low, 1.0)
        shares = (signal - self.low[:, None]) / width[:, None]
        return ((_BINS - 1) * shares).astype(np.intp) + _BINS * np.arange(len(signal))[:, None]


def improbability(signal: FloatArray) -> FloatArray:
    """J = −Σ ln p(x) of each channel, shape (channels,) (Delorme et al. 2007).

    `signal` has the shape (channels, samples). p is a sample's share in its channel's own histogram
    of 1,000 bins.
    """
    return Histograms.of(lambda: [signal]).own_improbability()


def excess_kurtosis(signal: FloatArray) -> FloatArray:
    """Along the last axis. It is 0 for a normal distribution, and for a constant."""
    squares = (signal - signal.mean(axis=-1, keepdims=True)) ** 2
    return _excess(squares.mean(axis=-1), np.vecdot(squares, squares) / signal.shape[-1])


def variance_and_kurtosis(parts: Iterable[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """Each row's variance and excess kurtosis, over all of `parts`."""
    count, shift, sums = 0, None, np.zeros(())
    for part in parts:
        if shift is None:  # Sums around a rough mean keep their precision under a large offset.
            shift = part.mean(axis=1, keepdims=True)
        x = part - shift
        xx = x * x
        count += x.shape[1]
        sums = sums + np.array([x.sum(axis=1), xx.sum(axis=1), np.vecdot(xx, x), np.vecdot(xx, xx)])
    m1, m2, m3, m4 = sums / count
    variance = m2 - m1**2
    return variance, _excess(variance, m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4)


def _excess(second: FloatArray, fourth: FloatArray) -> FloatArray:
    ratio = np.divide(fourth, second**2, out=np.full_like(fourth, 3), where=second > 0)
    return np.asarray(ratio - 3)


def z_scores(values: FloatArray, among: BoolArray | None = None, *, trim: float = 0) -> FloatArray:
    """Along the first axis, by the mean and sample SD `among` the values; 0 where all are equal.

    With `trim`, those come from the ranks k to n − k, counted from 1, where k = trim · n. That SD
    is too small, so 2% of normal values then lie beyond ±3.29, not 0.1%.
    """
    usual = values if among is None else values[among]
    if trim:
        k = max(1, int(trim * len(usual) + 0.5))
        usual = np.sort(usual, axis=0)[k - 1 : len(usual) - k]
    sd = usual.std(axis=0, ddof=1)
    deviations = values - usual.mean(axis=0)
    return np.asarray(np.divide(deviations, sd, out=np.zeros_like(deviations), where=sd > 0))


def welch_db(batches: Iterable[FloatArray], sfreq: float) -> FloatArray:
    """The mean Hamming periodogram in dB, of windows in batches of (rows, windows, samples).

    Each window's mean is taken off, or an amplifier's offset would leak into every bin.
    """
    count, power = 0, np.zeros(())
    for batch in batches:
        taper = np.hamming(batch.shape[-1])
        spectra = fft.rfft(taper * (batch - batch.mean(axis=-1, keepdims=True)))
        count += batch.shape[1]
        power = power + (spectra.real**2 + spectra.imag**2).sum(axis=1)
    density = 2 * power / (count * sfreq * (taper @ taper))
    if len(taper) % 2 == 0:
        density[:, -1] /= 2
    return np.asarray(10 * np.log10(density.clip(min=np.finfo(float).tiny)))


def largest_spectral_z(spectra_db: FloatArray, among: BoolArray | None = None) -> FloatArray:
    """Each channel's largest z-score in any bin, from (channels, bins) in dB of µV²/Hz.

    A mean under −20 dB shows where a filter has cut, so the test stops 10 bins before it.
    """
    mean = spectra_db.mean(axis=0) if among is None else spectra_db[among].mean(axis=0)
    low = np.flatnonzero(mean < _FILTERED_OUT_DB) + 1
    stop = low[0] - 10 if low.size and low[0] > 11 else len(mean)
    return np.asarray(z_scores(spectra_db[:, :stop], among).max(axis=1))


class EpochScores(NamedTuple):
    """z-scores across epochs. A local one is that of the component furthest from its mean."""

    local_improbability: FloatArray
    local_kurtosis: FloatArray
    global_improbability: FloatArray
    global_kurtosis: FloatArray


def epoch_scores(read: Callable[[], Iterable[FloatArray]]) -> EpochScores:
    """Score each epoch among the others. `read` gives them all, each as (components, samples).

    Local: each component alone, in its histogram over the epochs. Global: an epoch's components
    pooled, in their own histogram.
    """
    histograms = Histograms.of(read)
    measured = []
    for epoch in read():
        pooled = epoch.reshape(1, -1)
        local = histograms.improbability(epoch), excess_kurtosis(epoch)
        measured.append((*local, improbability(pooled), excess_kurtosis(pooled)))
    scores = (z_scores(np.array(values)) for values in zip(*measured, strict=True))
    return EpochScores(*(z[np.arange(len(z)), np.abs(z).argmax(axis=1)] for z in scores))
