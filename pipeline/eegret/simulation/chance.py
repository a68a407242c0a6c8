"""Random streams, noise of a given spectrum, and the times and sizes of events."""

import zlib
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.random import Generator
from scipy import fft

from eegret.arrays import FloatArray, Single
from eegret.errors import SimulationError

Spectrum: TypeAlias = Callable[[FloatArray], FloatArray]
"""Power at each frequency in Hz, up to a factor."""

BAND_HZ = (2.0, 40.0)
"""Where a cleaning is scored, and where a noise has its stated size."""
_SLOW_HZ = 32.0


def stream(seed: int, name: str) -> Generator:
    """Numbers that depend on the seed and the name alone, so no part moves another."""
    if seed < 0:
        raise SimulationError(f"The seed must be 0 or more, not {seed}.")
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def noise(
    rng: Generator,
    n_rows: int,
    n_samples: int,
    sfreq: float,
    spectrum: Spectrum,
    *,
    band_hz: tuple[float, float] = BAND_HZ,
) -> Single:
    """Independent Gaussian rows with an expected RMS of 1 within `band_hz`.

    The density is the same at any rate: what lies past Nyquist is simply not recorded.
    """
    length = fft.next_fast_len(max(n_samples, round(sfreq)), real=True)
    grid = np.linspace(*band_hz, 2000, dtype=np.float64)
    density = spectrum(fft.rfftfreq(length, 1 / sfreq)) / np.trapezoid(spectrum(grid), grid)
    gain = np.sqrt(density * sfreq * length / 4).astype(np.float32)
    gain[0] = 0
    rows = np.empty((n_rows, n_samples), dtype=np.float32)
    for row in rows:
        white = rng.standard_normal(2 * len(gain), dtype=np.float32).view(np.complex64)
        row[:] = fft.irfft(white * gain, length)[:n_samples]
    return rows


def power_law(exponent: float, *, knee_hz: float = 1.0) -> Spectrum:
    """1/f to this power, levelling off below the knee."""
    return lambda hz: (hz**2 + knee_hz**2) ** (-exponent / 2)


def peak(centre_hz: float, width_hz: float) -> Spectrum:
    return lambda hz: np.exp(-0.5 * ((hz - centre_hz) / width_hz) ** 2)


def wander(rng: Generator, n_samples: int, sfreq: float, below_hz: float) -> Single:
    """A smooth course with an expected SD of 1, which changes at up to about `below_hz`."""
    n_slow = int(n_samples / sfreq * _SLOW_HZ) + 2
    slow = noise(rng, 1, n_slow, _SLOW_HZ, peak(0, below_hz), band_hz=(0, 5 * below_hz))[0]
    at = np.arange(n_samples) * (_SLOW_HZ / sfreq)
    return np.asarray(np.interp(at, np.arange(n_slow), slow), dtype=np.float32)


def envelope(
    rng: Generator, n_samples: int, sfreq: float, *, below_hz: float, depth: float
) -> Single:
    """A log-normal waxing and waning with an expected RMS of 1."""
    return np.exp(depth * wander(rng, n_samples, sfreq, below_hz) - depth**2)


def onsets(rng: Generator, per_minute: float, n_samples: int, sfreq: float) -> list[int]:
    """Samples at random, in order. Their number varies by at most one between seeds."""
    count = rounded(rng, per_minute * n_samples / sfreq / 60)
    return sorted(rng.integers(n_samples, size=count).tolist())


def rounded(rng: Generator, expected: float) -> int:
    """Up or down, so that the mean is `expected`."""
    return int(expected + rng.random())


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """From subtle to gross, with each doubling as likely as the next."""
    return float(low * (high / low) ** rng.random())
