"""Power from Morlet wavelets, as EPOS takes it (Rodrigues et al. 2021)."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from eegret.arrays import FloatArray

_REACH_SDS = 5


def wavelet_frequencies(low_hz: float, high_hz: float) -> FloatArray:
    """2 (high − low) + 1 frequencies, evenly spaced on a logarithmic scale."""
    return np.geomspace(low_hz, high_hz, max(2, round(2 * (high_hz - low_hz)) + 1))


def wavelet_sd_s(frequencies_hz: FloatArray | float, *, cycles: float) -> FloatArray:
    """The SD of each wavelet's envelope. Within three of an edge, power comes out too low."""
    return np.asarray(cycles / (2 * np.pi * frequencies_hz))


def morlet_power(
    signal: FloatArray, sfreq: float, frequencies_hz: FloatArray, *, cycles: float = 3.5
) -> Iterator[FloatArray]:
    """The power at each frequency in turn, of the signal's shape, with time on the last axis.

    The wavelets have unit energy, and the power is a one-sided density, in the signal's unit
    squared per hertz. So it is the same at any sampling rate. It is MNE's divided by `sfreq`.
    The signal counts as zero beyond its ends.
    """
    n = signal.shape[-1]
    sds = sfreq * wavelet_sd_s(frequencies_hz, cycles=cycles)
    length = fft.next_fast_len(n + min(n - 1, int(_REACH_SDS * sds.max())))
    spectrum = fft.fft(signal, length)
    for hz, sd in zip(frequencies_hz, sds, strict=True):
        lags = np.arange(-int(_REACH_SDS * sd), int(_REACH_SDS * sd) + 1)
        wavelet = np.exp(2j * np.pi * hz * lags / sfreq - lags**2 / (2 * sd**2))
        wavelet *= np.sqrt(2 / sfreq) / np.linalg.norm(wavelet)
        kernel = np.zeros(length, dtype=complex)
        kernel[lags[abs(lags) < n]] = wavelet[abs(lags) < n]
        response = fft.ifft(spectrum * fft.fft(kernel), overwrite_x=True)[..., :n]
        yield response.real**2 + response.imag**2
