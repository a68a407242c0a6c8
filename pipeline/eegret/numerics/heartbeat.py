"""Finding heartbeats in the EEG, and the wave that each one adds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, oaconvolve

from eegret.arrays import FloatArray, IntArray
from eegret.numerics.covariance import whitener
from eegret.numerics.picard import picard

BAND_HZ = (8.0, 35.0)
"""Where the QRS complex stands out most from brain activity."""
INTERVAL_S = (0.4, 1.6)
_COMPONENTS = 24
_QRS_S = 0.08


class Rhythm(NamedTuple):
    beats: IntArray
    """Sample numbers."""
    steadiness: float
    """The share of the time that lies in intervals within a fifth of the one before."""
    prominence: float
    """The median beat's height in SDs of the rest."""


def candidate_filters(banded: FloatArray) -> FloatArray:
    """Spatial filters, one of which isolates the heart if it is there, from data in `BAND_HZ`."""
    whitening = whitener(np.cov(banded), max_rank=_COMPONENTS)
    fit = picard(
        whitening @ banded, extended=False, orthogonal=True, max_iterations=30, tolerance=2e-3
    )
    return fit.matrix @ whitening


def periodicity(signals: FloatArray, sfreq: float) -> FloatArray:
    """For each row, how strongly its sharp peaks recur at the pace of a heart."""
    power = signals**2 / np.maximum(np.median(signals**2, axis=1, keepdims=True), 1e-30)
    power = np.minimum(uniform_filter1d(power, max(1, round(0.05 * sfreq))), 30)
    power -= uniform_filter1d(power, round(0.4 * sfreq))
    lagged = fft.irfft(np.abs(fft.rfft(power)) ** 2)
    first, last = (round(s * sfreq) for s in INTERVAL_S)
    smoothed = uniform_filter1d(lagged[:, first:last], max(1, round(0.06 * sfreq)))
    return np.asarray(smoothed.max(axis=1) / np.maximum(lagged[:, 0], 1e-30))


def find_beats(signal: FloatArray, sfreq: float) -> Rhythm:
    """The beats in one channel in `BAND_HZ`: its peaks, and then those of their matched filter."""
    half, apart = round(_QRS_S * sfreq), max(1, round(INTERVAL_S[0] * sfreq))
    expected = max(2, round(len(signal) / sfreq / INTERVAL_S[1]))
    ceiling = np.quantile(np.abs(signal), 0.999)
    score = signal * np.sign(np.sum(signal.clip(-ceiling, ceiling) ** 3))
    for _ in range(3):
        peaks = find_peaks(score, distance=apart)[0]
        peaks = peaks[(peaks >= half) & (peaks < len(signal) - half)]
        if len(peaks) < expected:
            return Rhythm(peaks[:0], 0.0, 0.0)
        height = np.median(np.sort(score[peaks])[-expected:])
        peaks = peaks[score[peaks] > height / 2]
        shape = np.median(signal[peaks[:, None] + np.arange(-half, half + 1)], axis=0)
        noise = np.median(np.abs(score)) / 0.6745
        score = oaconvolve(signal, shape[::-1], "same")
    intervals = np.diff(peaks)
    is_steady = (np.abs(np.diff(intervals)) < intervals[1:] / 5) & (
        intervals[1:] < INTERVAL_S[1] * sfreq
    )
    return Rhythm(peaks, intervals[1:][is_steady].sum() / len(signal), height / noise)


def locking(beats: IntArray, events: IntArray, sfreq: float) -> float:
    """The largest share of the beats that lie at one delay, to 40 ms, after these events."""
    after = beats[beats >= events[0]]
    delays = np.sort(after - events[np.searchsorted(events, after, "right") - 1])
    alike = np.searchsorted(delays, delays + 0.04 * sfreq) - np.arange(len(delays))
    return float(alike.max(initial=0) / len(beats))


def beat_wave(halves: Sequence[FloatArray], trusted: IntArray) -> FloatArray:
    """The wave of one beat, channels by samples, from the means over two halves of the beats.

    Only the time courses that both halves show on the `trusted` channels are kept.
    """
    first, second = halves
    mean, noise = (first + second) / 2, (first - second)[trusted] / 2
    centred = mean[trusted] - mean[trusted].mean(axis=0)
    _, sizes, courses = np.linalg.svd(centred, full_matrices=False)
    courses = courses[sizes > 1.5 * np.linalg.norm(noise - noise.mean(axis=0), 2)][:4]
    return np.asarray(mean @ courses.T @ courses)
