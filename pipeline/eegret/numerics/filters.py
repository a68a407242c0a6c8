"""Zero-phase filters. Each works along the last axis."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.signal import butter, firwin, oaconvolve, sosfiltfilt

from eegret.arrays import FloatArray, Real

_HAMMING_TAPS = 3.3
"""A Hamming-windowed sinc of n taps has a transition of 3.3 / n of the sampling rate."""


def butterworth(
    signal: FloatArray,
    sfreq: float,
    *,
    highpass_hz: float | None = None,
    lowpass_hz: float | None = None,
    order: int,
) -> FloatArray:
    """Filter forward and backward, so there is no delay and the gain at each cutoff is −6 dB.

    Parameters
    ----------
    signal
        Time is its last axis. The result has the same shape.
    sfreq
        The sampling rate in Hz.
    highpass_hz, lowpass_hz
        With both, the band between them is kept.
    order
        Of one pass.
    """
    _require_a_band(highpass_hz, lowpass_hz)
    for side, cutoff_hz in (("highpass", highpass_hz), ("lowpass", lowpass_hz)):
        if cutoff_hz:
            sections = butter(order, cutoff_hz, side, fs=sfreq, output="sos")
            # A mirror image, unlike a point reflection, makes no step of the first sample's noise.
            padding = min(signal.shape[-1] - 1, round(order * sfreq / cutoff_hz))
            signal = sosfiltfilt(sections, signal, padtype="even", padlen=padding)
    return signal


def fir_kernel(
    sfreq: float,
    *,
    highpass_hz: float | None = None,
    lowpass_hz: float | None = None,
    transition_hz: float | tuple[float, float],
) -> FloatArray:
    """A Hamming-windowed sinc, as MNE and EEGLAB design it, with −6 dB at each cutoff.

    `transition_hz` is the width around a cutoff, or the high-pass's and then the low-pass's.
    """
    _require_a_band(highpass_hz, lowpass_hz)
    low, high = np.broadcast_to(transition_hz, 2)
    passed = _lowpass(sfreq, lowpass_hz, high) if lowpass_hz else np.ones(1)
    return _less(passed, _lowpass(sfreq, highpass_hz, low)) if highpass_hz else passed


def notch_kernel(
    sfreq: float, lines_hz: Iterable[float], *, width_hz: float, transition_hz: float
) -> FloatArray:
    """A kernel for `apply_fir` that stops a band around each of `lines_hz`.

    Each band is `width_hz` wide at −6 dB, and `transition_hz` is the width of each of its edges.
    """
    kernel = np.ones(1)
    for line in lines_hz:
        low, high = line - width_hz / 2, line + width_hz / 2
        # A band that reaches the Nyquist frequency has no upper edge.
        upper = high if high + transition_hz / 2 < sfreq / 2 else None
        band = fir_kernel(sfreq, highpass_hz=low, lowpass_hz=upper, transition_hz=transition_hz)
        kernel = _less(kernel, band)
    return kernel


def apply_fir(signal: NDArray[Real], kernel: FloatArray) -> NDArray[Real]:
    """Convolve along the last axis with a symmetric kernel of odd length, with no delay.

    The ends are mirrored, and the result has the signal's shape.
    """
    if len(kernel) % 2 == 0:
        raise ValueError(f"kernel must have an odd length, got {len(kernel)}.")
    if not signal.size:
        return signal.copy()
    ends = [(0, 0)] * (signal.ndim - 1) + [(len(kernel) // 2,) * 2]
    padded = np.pad(signal, ends, mode="reflect")
    taps = np.array(kernel, np.result_type(signal, np.float32), ndmin=signal.ndim)
    return np.asarray(oaconvolve(padded, taps, "valid", axes=-1))


def apply_fir_single(signal: FloatArray, kernel: FloatArray) -> FloatArray:
    """`apply_fir` for a signal that is stored in single precision, in half the time."""
    level = signal.mean(axis=-1, keepdims=True)
    centred = np.subtract(
        signal, level, out=np.empty(signal.shape, np.float32), casting="same_kind"
    )
    return np.asarray(apply_fir(centred, kernel) + kernel.sum() * level)


def _require_a_band(highpass_hz: float | None, lowpass_hz: float | None) -> None:
    if highpass_hz and lowpass_hz and highpass_hz >= lowpass_hz:
        raise ValueError(
            f"highpass_hz must be below lowpass_hz, got {highpass_hz:g} and {lowpass_hz:g}."
        )


def _lowpass(sfreq: float, cutoff_hz: float, transition_hz: float) -> FloatArray:
    return np.asarray(firwin(round(_HAMMING_TAPS * sfreq / transition_hz) | 1, cutoff_hz, fs=sfreq))


def _less(left: FloatArray, right: FloatArray) -> FloatArray:
    """The difference of two kernels whose centres coincide."""
    length = max(len(left), len(right))
    return np.pad(left, (length - len(left)) // 2) - np.pad(right, (length - len(right)) // 2)


def cosine_band(
    segments: NDArray[Real], sfreq: float, low_hz: float | None, high_hz: float | None
) -> NDArray[Real]:
    """Short segments limited to a band, in as few samples as its top frequency needs."""
    n = segments.shape[-1]
    low, high = (math.ceil(hz * 2 * n / sfreq) for hz in (low_hz or 0, high_hz or sfreq))
    coefficients = fft.dct(segments, norm="forward")[..., :high]
    coefficients[..., :low] = 0
    return np.asarray(fft.idct(coefficients, norm="forward"))
