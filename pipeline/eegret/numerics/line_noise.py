"""Measuring mains noise, and removing it by multitaper regression (CleanLine; Mullen 2012)."""

from functools import lru_cache

import numpy as np
from scipy import special, stats
from scipy.signal.windows import dpss

from eegret.arrays import FloatArray, blocks


def peak_prominence_db(freqs: FloatArray, power: FloatArray, peak_hz: float) -> FloatArray | None:
    """The power at `peak_hz` over the median of its neighbours, along the last axis.

    The neighbours lie 2 to 6 Hz away, or further where the bins are wide. Returns None if the
    spectrum doesn't reach that far.
    """
    resolution = freqs[1] - freqs[0]
    distance = np.abs(freqs - peak_hz)
    peak = distance <= max(0.25, resolution / 2)
    around = (distance >= max(2, 2.5 * resolution)) & (distance <= max(6, 5 * resolution))
    if peak_hz >= freqs[-1] or not around.any():
        return None
    tiny = np.finfo(float).tiny
    top, floor = power[..., peak].max(axis=-1), np.median(power[..., around], axis=-1)
    return np.asarray(10 * (np.log10(top + tiny) - np.log10(floor + tiny)))


def harmonics(line_freq: float, sfreq: float) -> tuple[float, ...]:
    """The mains frequency and its multiples below the Nyquist frequency."""
    return tuple(np.arange(line_freq, sfreq / 2, line_freq).tolist())


def remove_lines(
    signal: FloatArray,
    sfreq: float,
    lines_hz: tuple[float, ...],
    *,
    window_s: float = 4.0,
    step_s: float = 1.0,
    bandwidth_hz: float = 2.0,
    search_hz: float = 1.0,
    alpha: float = 0.01,
) -> FloatArray:
    """Subtract, in sliding windows, the sinusoid near each line wherever it is significant.

    `signal` is channels by samples, and keeps its offsets and drift. One that is shorter than
    `window_s` is fitted as a single window, and one too short for two tapers is returned as it is.
    """
    n_samples = signal.shape[1]
    length = min(round(window_s * sfreq), n_samples)
    if _n_tapers(length, sfreq, bandwidth_hz) < 2:
        return signal
    lines = _line_models(length, sfreq, lines_hz, bandwidth_hz, search_hz)
    last = n_samples - length
    starts = [*range(0, last, max(1, min(round(step_s * sfreq), length))), last]
    noise, covered = np.zeros_like(signal), 0
    for group in blocks(0, len(starts), width=len(signal) * length):
        windows = np.vstack([signal[:, start : start + length] for start in starts[group]])
        windows = _levelled(windows)
        fits = np.zeros_like(windows)
        for line in lines:
            line.add_fits(windows, fits, alpha)
        for start, fit in zip(starts[group], fits.reshape(-1, len(signal), length), strict=True):
            if overlap := max(0, covered - start):
                weight = special.expit(100 * (np.arange(1, overlap + 1) - overlap / 2) / overlap)
                fit[:, :overlap] += (1 - weight) * (noise[:, start:covered] - fit[:, :overlap])
            covered = start + length
            noise[:, start:covered] = fit
    return signal - noise


def _levelled(windows: FloatArray) -> FloatArray:
    """Each row less its straight line, if that holds most of its power.

    A DC amplifier's offset leaks through the tapers, until no line is significant beside it.
    """
    ramp = np.linspace(-1, 1, windows.shape[1])
    basis = np.array([np.full(len(ramp), len(ramp) ** -0.5), ramp / np.linalg.norm(ramp)])
    weights = windows @ basis.T
    drifts = np.vecdot(weights, weights) > np.vecdot(windows, windows) / 2
    return windows - (weights * drifts[:, None]) @ basis if drifts.any() else windows


class _LineModel:
    """Thomson's F-test for a sinusoid at the FFT bins near one line."""

    def __init__(self, tapers: FloatArray, cycles_per_sample: FloatArray) -> None:
        n_tapers, length = tapers.shape
        waves = np.exp(2j * np.pi * np.outer(cycles_per_sample, np.arange(length)))
        self._waves = np.stack([waves.real, -waves.imag], axis=1)
        self._taper_sums = tapers.sum(axis=1)
        # The tapered waves of so narrow a band span few dimensions. Projecting on those first
        # gives the same spectra as one long FFT for each taper, at a fraction of the cost.
        kernels = (waves.conj()[:, None] * tapers).reshape(-1, length)
        energy, axes = np.linalg.eigh(kernels @ kernels.conj().T)
        axes = axes[:, energy > 1e-14 * energy[-1]]
        self._project = np.ascontiguousarray(kernels.T @ axes.conj()).view(np.float64)
        self._expand = axes.T
        self._freedom = 2 * n_tapers - 2

    def add_fits(self, windows: FloatArray, fits: FloatArray, alpha: float) -> None:
        sums = self._taper_sums
        spectra = (windows @ self._project).view(np.complex128) @ self._expand
        spectra = spectra.reshape(len(windows), -1, len(sums))
        amplitude = spectra @ sums / (sums @ sums)
        explained = np.abs(amplitude) ** 2 * (sums @ sums)
        residual = np.sum(np.abs(spectra - amplitude[..., None] * sums) ** 2, axis=-1)
        f = (len(sums) - 1) * explained / np.maximum(residual, 1e-20 * explained + 1e-300)
        for row in np.flatnonzero(f.max(axis=1) > _critical_f(alpha, self._freedom)):
            best = f[row].argmax()
            a = 2 * amplitude[row, best]
            fits[row] += np.array([a.real, a.imag]) @ self._waves[best]


@lru_cache(maxsize=1)
def _line_models(
    length: int, sfreq: float, lines_hz: tuple[float, ...], bandwidth_hz: float, search_hz: float
) -> list[_LineModel]:
    half_bandwidth = bandwidth_hz / 2 * length / sfreq
    tapers = dpss(length, half_bandwidth, _n_tapers(length, sfreq, bandwidth_hz))
    n_fft = 4 * 2 ** int(np.ceil(np.log2(length)))
    bins = np.arange(1, n_fft // 2, dtype=np.float64) / n_fft
    near = (bins[np.abs(bins * sfreq - line) <= search_hz + 1e-9] for line in lines_hz)
    return [_LineModel(tapers, candidates) for candidates in near if candidates.size]


def _n_tapers(length: int, sfreq: float, bandwidth_hz: float) -> int:
    return round(bandwidth_hz * length / sfreq) - 1


@lru_cache
def _critical_f(alpha: float, freedom: int) -> float:
    return float(stats.f.isf(alpha, 2, freedom))
