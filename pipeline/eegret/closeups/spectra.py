"""Spectra of sampled windows."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.signal.windows import hann

from eegret.arrays import BoolArray, FloatArray, Real
from eegret.signals import Signal

_SEGMENT_S = 2.0
_TOP_HZ = 100.0
_FLOOR = 1e-6
"""µV²/Hz, far below any amplifier's noise. A flat channel is drawn there."""


def mean_spectra(windows: NDArray[Real], sfreq: float) -> tuple[FloatArray, FloatArray]:
    """Welch's densities over all of `windows`, shape (windows, rows, samples), for each row.

    Segments last 2 s and overlap by half. Each loses its straight line, and has a Hann taper.
    """
    n = min(round(_SEGMENT_S * sfreq), windows.shape[-1])
    taper, ramp = hann(n, sym=False).astype(np.float32), np.arange(n) - (n - 1) / 2
    ramp = (ramp / np.linalg.norm(ramp)).astype(np.float32)
    starts = range(0, windows.shape[-1] - n + 1, n - n // 2)
    power = np.zeros((windows.shape[1], n // 2 + 1))
    for window in windows:
        for start in starts:
            part = window[:, start : start + n]
            centred = (part - part.mean(axis=1, keepdims=True)).astype(np.float32)
            centred -= np.outer(centred @ ramp, ramp)
            spectrum = fft.rfft(centred * taper)
            power += spectrum.real**2 + spectrum.imag**2
    power[:, 1 : (n + 1) // 2] *= 2
    scale = len(windows) * len(starts) * sfreq * float(taper @ taper)
    return fft.rfftfreq(n, 1 / sfreq), power / scale


def cosine_spectrum(signal: NDArray[Real], sfreq: float) -> tuple[FloatArray, NDArray[Real]]:
    """Frequencies, and orthonormal DCT-II coefficients along the last axis."""
    n = signal.shape[-1]
    return np.arange(n, dtype=np.float64) * sfreq / (2 * n), fft.dct(signal, norm="ortho")


def drawn_band(hz: FloatArray, base: Signal) -> BoolArray:
    """From 1 Hz to a little past the low-pass, and short of a resampling's fall-off."""
    top = min(_TOP_HZ, 1.2 * (base.lowpass_hz or _TOP_HZ), 0.45 * base.sfreq)
    return (hz > 0.9) & (hz <= top)


def decibels(power: FloatArray) -> list[float]:
    return [round(level, 2) for level in (10 * np.log10(power.clip(min=_FLOOR))).tolist()]
