"""Limiting epochs to 1 to 40 Hz, the band at which recipes are compared."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from eegret.arrays import BoolArray, FloatArray, IntArray, Single
from eegret.numerics.short_spectra import cosine_coefficients, from_cosine_coefficients
from eegret.signals import Signal

BAND_HZ = (1.0, 40.0)
# Strong alpha is no artefact, but would rate clean recordings with closed eyes as bad.
LEFT_OUT_HZ = (7.0, 14.0)
_ORDER = 3
_DRIFT_SFREQ = 32
_OVERSAMPLING = 1.2
_MARGIN_S = 3.0
"""By then the high-pass's impulse response has fallen to under a ten-thousandth."""


class Band:
    """An epoch is too short to tell what lies under 1 Hz, so that is found in continuous time.

    The drift is slow, so the means of bins of `width` samples carry it.
    """

    def __init__(self, base: Signal) -> None:
        self._sfreq, self._length = base.sfreq, base.epochs.length
        self._freqs = np.arange(self._length, dtype=np.float64) * base.sfreq / (2 * self._length)
        self.n_coefficients = int(within(self._freqs, (0, BAND_HZ[1])).sum())
        cutoff_hz = np.mean(base.highpass_band_hz or base.highpass_hz or 0)
        self.has_drift = bool(cutoff_hz < BAND_HZ[0] and base.sfreq > 4 * BAND_HZ[0])
        self.width = max(1, round(base.sfreq / _DRIFT_SFREQ)) if self.has_drift else 1
        self.margin = round(_MARGIN_S * base.sfreq) if self.has_drift else 0
        """The samples that the drift needs on each side of an epoch."""

    def part(self, limits_hz: tuple[float, float]) -> slice:
        """The coefficients of these frequencies."""
        inside = np.flatnonzero(within(self._freqs, limits_hz)[: self.n_coefficients]).tolist()
        return slice(inside[0], inside[-1] + 1) if inside else slice(0, 0)

    def waves(self, coefficients: Single) -> Single:
        """The signal that they stand for, at about 100 Hz whatever the recipe's rate."""
        n = min(self._length, fft.next_fast_len(round(_OVERSAMPLING * self.n_coefficients), True))
        return from_cosine_coefficients(coefficients * (n / self._length) ** 0.5, n)

    def drift(self, signal: Single, rows: IntArray) -> Single:
        """What a Butterworth high-pass, run both ways, takes from each bin of `rows`."""
        whole, rest = divmod(signal.shape[1], self.width)
        bins = signal[:, : whole * self.width].reshape(len(signal), whole, self.width)
        means = bins @ np.full(self.width, 1 / self.width, dtype=np.float32)
        if rest:
            means = np.hstack([means, signal[:, -rest:].mean(axis=1, keepdims=True)])
        n, margin = means.shape[1], self.margin // self.width
        size = fft.next_fast_len(n + 2 * margin, real=True)
        mirrored = np.pad(means[rows], [(0, 0), (margin, size - n - margin)], mode="reflect")
        cutoff = np.tan(np.pi * BAND_HZ[0] * self.width / self._sfreq)
        gains = 1 / (1 + (np.tan(np.pi * fft.rfftfreq(size)) / cutoff) ** (2 * _ORDER))
        spectra = fft.rfft(mirrored)
        spectra *= gains.astype(np.float32)
        slow = fft.irfft(spectra, size)[:, margin : margin + n]
        return np.pad(slow, [(0, 0), (1, 2)], mode="edge")

    def drift_coefficients(self, drift: Single, starts: IntArray) -> Single:
        """Of `drift` in the epochs that begin at these samples of its signal."""
        bins, phases = np.divmod(starts, self.width)
        near = sliding_window_view(drift, self._bins_to_coefficients.shape[1], axis=1)
        return np.asarray(near.transpose(1, 0, 2)[bins] @ self._bins_to_coefficients[phases])

    @cached_property
    def _bins_to_coefficients(self) -> Single:
        """By an epoch's place in its first bin. Straight lines join the bins' middles."""
        bins = np.arange(-1, -(-self._length // self.width) + 2, dtype=np.float32)[:, None]
        samples = np.arange(self._length, dtype=np.float32)
        distances = (abs((samples + p + 0.5) / self.width - 0.5 - bins) for p in range(self.width))
        return np.stack(
            [cosine_coefficients(np.maximum(1 - d, 0), self.n_coefficients) for d in distances]
        )


def within(values: FloatArray, limits: tuple[float, float]) -> BoolArray:
    """On an even grid, from the value nearest to one limit to that nearest to the other."""
    half_step = float(values[1] - values[0]) / 2
    return (values > limits[0] - half_step) & (values < limits[1] + half_step)
