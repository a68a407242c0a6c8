"""Limiting epochs to 1 to 40 Hz, the band at which recipes are compared."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from eegret.arrays import MICROVOLTS, BoolArray, FloatArray, IntArray, Single, blocks
from eegret.numerics.filters import butterworth, cosine_spectrum
from eegret.signals import Signal

BAND_HZ = (1.0, 40.0)
# Strong alpha is no artefact, but would rate clean recordings with closed eyes as bad.
LEFT_OUT_HZ = (7.0, 14.0)
_DRIFT_SFREQ = 32


class Band:
    """An epoch is too short to tell what lies under 1 Hz, so that is found in continuous time."""

    def __init__(self, base: Signal, window: Callable[[int, int], FloatArray]) -> None:
        """`window` gives the continuous signal from which the epochs are cut."""
        self._base, self._width = base, max(1, round(base.sfreq / _DRIFT_SFREQ))
        cutoff_hz = np.mean(base.highpass_band_hz or base.highpass_hz or 0)
        is_filtered = cutoff_hz >= BAND_HZ[0] or base.sfreq <= 4 * BAND_HZ[0]
        pieces = [] if is_filtered else base.timeline.pieces()
        self._starts = [start for start, _ in pieces]
        self._drifts = [self._drift(window, start, stop) for start, stop in pieces]

    def coefficients(
        self, batch: FloatArray, epochs: IntArray, rows: IntArray
    ) -> tuple[FloatArray, Single]:
        """Frequencies and the cosine spectrum of `rows` in µV, referenced to their average."""
        eeg = batch[:, rows]
        if self._drifts:
            eeg -= np.stack([self._drift_in(epoch, rows) for epoch in epochs.tolist()])
        eeg -= eeg.mean(axis=1, keepdims=True)
        # With offsets and drift gone, single precision is all that the base ever had.
        single = np.multiply(eeg, MICROVOLTS, dtype=np.float32)
        freqs, coefficients = cosine_spectrum(single, self._base.sfreq)
        coefficients[..., ~within(freqs, (0, BAND_HZ[1]))] = 0
        return freqs, coefficients

    def _drift(self, window: Callable[[int, int], FloatArray], start: int, stop: int) -> FloatArray:
        """What a high-pass takes away. It is slow, so the means of short bins carry it."""
        width, means = self._width, []
        for bins in blocks(0, -(-(stop - start) // width), width=width * len(self._base.layout)):
            signal = window(start + bins.start * width, min(start + bins.stop * width, stop))
            edges = np.arange(0, signal.shape[1], width)
            counts = np.diff(edges, append=signal.shape[1])
            means.append(np.add.reduceat(signal, edges, axis=1) / counts)
        slow = np.hstack(means)
        for rows in blocks(0, len(slow), width=slow.shape[1]):
            rate = self._base.sfreq / width
            slow[rows] -= butterworth(slow[rows], rate, highpass_hz=BAND_HZ[0], order=3)
        return slow

    def _drift_in(self, epoch: int, rows: IntArray) -> FloatArray:
        start, stop = self._base.epochs.extent(epoch)
        piece = bisect_right(self._starts, start) - 1
        drift, last = self._drifts[piece], self._drifts[piece].shape[1] - 1
        at = ((np.arange(start, stop) - self._starts[piece] + 0.5) / self._width - 0.5).clip(
            0, last
        )
        left = at.astype(np.intp)
        near = drift[rows, left[0] : left[-1] + 2]
        distances = np.abs(at - left[0] - np.arange(near.shape[1])[:, None])
        return np.asarray(near @ np.maximum(1 - distances, 0))


def within(values: FloatArray, limits: tuple[float, float]) -> BoolArray:
    """On an even grid, from the value nearest to one limit to that nearest to the other."""
    half_step = float(values[1] - values[0]) / 2
    return (values > limits[0] - half_step) & (values < limits[1] + half_step)
