"""Zero-phase filters."""

import numpy as np
from scipy import fft
from scipy.signal import butter, sosfiltfilt

from eegret.arrays import FloatArray


def butterworth_highpass(
    signal: FloatArray, sfreq: float, *, cutoff_hz: float, order: int
) -> FloatArray:
    """Filter forward and backward, so the gain at `cutoff_hz` is −6 dB."""
    sections = butter(order, cutoff_hz, "highpass", fs=sfreq, output="sos")
    # A mirror image, unlike a point reflection, doesn't turn the first sample's noise into a step.
    padding = min(signal.shape[-1] - 1, round(order * sfreq / cutoff_hz))
    return np.asarray(sosfiltfilt(sections, signal, padtype="even", padlen=padding))


def cosine_spectrum(signal: FloatArray, sfreq: float) -> tuple[FloatArray, FloatArray]:
    """Frequencies and orthonormal DCT-II coefficients along the last axis.

    Masking the coefficients limits a short epoch to a band without the ringing that an FFT
    gets from joining the epoch's two ends.
    """
    n = signal.shape[-1]
    return np.arange(n, dtype=np.float64) * sfreq / (2 * n), fft.dct(signal, norm="ortho")


def from_cosine_spectrum(coefficients: FloatArray) -> FloatArray:
    return np.asarray(fft.idct(coefficients, norm="ortho"))
