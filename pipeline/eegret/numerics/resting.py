"""Resting measures: APP's (da Cruz et al. 2018) and CTAP's band powers (Cowley et al. 2017)."""

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid
from scipy.signal import welch

from eegret.arrays import BoolArray, FloatArray

Band = tuple[float, float]

APP_BANDS_HZ: dict[str, Band] = {
    "delta": (1, 4),
    "theta": (4, 8),
    "low_alpha": (8, 10),
    "high_alpha": (10, 13),
    "beta": (13, 30),
}
APP_RANGE_HZ: Band = (1, 30)
ALPHA_HZ: Band = (8, 13)
IAB_REACH_HZ = 2
WELCH_S = 2.0


def amplitude_spectra(segments: FloatArray) -> FloatArray:
    """Along the last axis: untapered, and padded to a power of two.

    Each segment's mean is taken off first, since padding would turn it into a step.
    """
    centred = segments - segments.mean(axis=-1, keepdims=True)
    return np.asarray(np.abs(fft.rfft(centred, 1 << (segments.shape[-1] - 1).bit_length())))


def relative_spectra(amplitudes: FloatArray, sfreq: float) -> FloatArray:
    """Over their amplitude per hertz at 1 to 30 Hz. A flat channel gives NaN."""
    whole = amplitude_per_hz(amplitudes, sfreq, APP_RANGE_HZ)[..., None]
    return amplitudes / np.where(whole > 0, whole, np.nan)


def amplitude_per_hz(amplitudes: FloatArray, sfreq: float, band_hz: Band) -> FloatArray:
    """The sum from the bin nearest to one edge to that nearest to the other, over the width."""
    bins = _bins(amplitudes, sfreq, band_hz)
    return np.asarray(amplitudes[..., bins].sum(axis=-1) / (band_hz[1] - band_hz[0]))


def peak_alpha_hz(amplitudes: FloatArray, sfreq: float) -> tuple[FloatArray, BoolArray]:
    """Where each row is largest at 8 to 13 Hz, and whether that is at an edge and so no peak."""
    bins = _bins(amplitudes, sfreq, ALPHA_HZ)
    alpha = amplitudes[:, bins]
    largest = alpha.argmax(axis=1)
    peaks_hz = (bins.start + largest) * _step_hz(amplitudes, sfreq)
    at_edge = np.isin(largest, (0, alpha.shape[1] - 1))
    return np.where(alpha.any(axis=1), peaks_hz, np.nan), at_edge


def welch_frequencies(n_samples: int, sfreq: float) -> FloatArray:
    return np.asarray(fft.rfftfreq(min(n_samples, round(WELCH_S * sfreq)), 1 / sfreq))


def welch_spectra(segments: FloatArray, sfreq: float) -> FloatArray:
    """Power per hertz along the last axis, from half-overlapped Hamming windows of 2 s."""
    length = min(segments.shape[-1], round(WELCH_S * sfreq))
    return np.asarray(welch(segments, sfreq, window="hamming", nperseg=length)[1])


def band_power(spectra: FloatArray, frequencies_hz: FloatArray, band_hz: Band) -> FloatArray:
    """Each row's integral over the band, so that neighbouring bands add up to their whole."""
    below = cumulative_trapezoid(spectra, frequencies_hz, initial=0)
    return np.array([np.diff(np.interp(band_hz, frequencies_hz, row))[0] for row in below])


def _step_hz(amplitudes: FloatArray, sfreq: float) -> float:
    return float(sfreq / 2 / (amplitudes.shape[-1] - 1))


def _bins(amplitudes: FloatArray, sfreq: float, band_hz: Band) -> slice:
    first, last = (round(hz / _step_hz(amplitudes, sfreq)) for hz in band_hz)
    return slice(first, last + 1)
