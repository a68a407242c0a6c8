"""Muscle, heartbeat and movement."""

import numpy as np
from numpy.random import Generator
from scipy.signal.windows import tukey

from eegret.arrays import FloatArray, Single
from eegret.simulation.canvas import Canvas
from eegret.simulation.chance import envelope, log_uniform, noise, onsets, power_law
from eegret.simulation.head import unit

# The temporal, frontal and neck muscles, left and right.
_MUSCLES = unit(
    [
        (side * x, y, z)
        for x, y, z in [(0.97, 0.2, 0.0), (0.4, 0.9, 0.1), (0.45, -0.85, -0.25)]
        for side in (-1, 1)
    ]
)
_MUSCLE_BAND_HZ = (1.0, 100.0)
# The P, Q, R, S and T waves: time in s, width in s, and size.
_HEARTBEAT = [
    (0.08, 0.025, 0.1),
    (0.215, 0.01, -0.15),
    (0.24, 0.011, 1.0),
    (0.268, 0.01, -0.25),
    (0.5, 0.05, 0.25),
]


def plant_focal_muscle(canvas: Canvas, rng: Generator, scale: float) -> None:
    """Bursts of one muscle, whose few parts fire independently."""
    parts = [muscle + 0.1 * rng.normal(size=(3, 3)) for muscle in _MUSCLES]
    for start in onsets(rng, 3, canvas.n_samples, canvas.sfreq):
        maps = canvas.head.spots(parts[rng.integers(len(parts))], 0.17)
        waves = _burst(canvas, rng, 3, log_uniform(rng, 0.3, 3))
        canvas.add(
            "muscle", _sized(canvas, maps, scale * log_uniform(rng, 6, 50)), waves, start=start
        )


def plant_widespread_muscle(canvas: Canvas, rng: Generator, scale: float) -> None:
    """A clenched jaw or a swallow: many parts of all the muscles at once."""
    parts = np.repeat(_MUSCLES, 10, axis=0) + 0.25 * rng.normal(size=(10 * len(_MUSCLES), 3))
    for start in onsets(rng, 0.6, canvas.n_samples, canvas.sfreq):
        efforts = np.repeat(rng.lognormal(0, 0.4, len(_MUSCLES)), 10)
        maps = canvas.head.spots(parts, 0.25) * efforts
        waves = _burst(canvas, rng, len(parts), log_uniform(rng, 0.5, 4))
        canvas.add(
            "muscle", _sized(canvas, maps, scale * log_uniform(rng, 20, 100)), waves, start=start
        )


def plant_tonic_muscle(canvas: Canvas, rng: Generator, scale: float) -> None:
    """Three muscles that never quite relax."""
    for muscle in rng.choice(_MUSCLES, 3, replace=False):
        maps = canvas.head.spots(muscle + 0.1 * rng.normal(size=(1, 3)), 0.17)
        waves = _firing(canvas, rng, 1, canvas.n_samples)
        waves *= envelope(rng, canvas.n_samples, canvas.sfreq, below_hz=0.05, depth=0.5)
        canvas.add("tonic_muscle", _sized(canvas, maps, scale * log_uniform(rng, 3, 10)), waves)


def plant_heartbeat(canvas: Canvas, rng: Generator, scale: float) -> None:
    """The heart is far away, so its field is an even slope across the head."""
    field = canvas.head.places @ unit((-0.7, -0.4, -0.6) + 0.2 * rng.normal(size=3))
    times = np.arange(canvas.samples(0.7)) / canvas.sfreq
    beat = sum(size * np.exp(-0.5 * ((times - at) / width) ** 2) for at, width, size in _HEARTBEAT)
    size_uv, interval_s = scale * log_uniform(rng, 2, 10), 60 / rng.uniform(55, 85)
    wave = np.zeros(canvas.n_samples + len(times), dtype=np.float32)
    start = canvas.samples(rng.uniform(0, interval_s))
    while start < canvas.n_samples:
        wave[start : start + len(times)] += beat * rng.lognormal(0, 0.05)
        start += canvas.samples(interval_s * rng.lognormal(0, 0.05))
    canvas.add("heartbeat", size_uv * field, wave)


def plant_movement(canvas: Canvas, rng: Generator, scale: float) -> None:
    """The cap shifts: broad slow swings, and each electrode's own rocking."""
    head = canvas.head
    for start in onsets(rng, 0.6, canvas.n_samples, canvas.sfreq):
        length = canvas.samples(log_uniform(rng, 0.5, 4))
        broad = head.spots(rng.normal(size=(3, 3)), 1.0) * rng.normal(size=3)
        maps = np.hstack([2 * broad, np.diag(0.4 * rng.lognormal(0, 0.5, len(head)))])
        spectrum = power_law(4, knee_hz=rng.uniform(2, 5))
        waves = noise(rng, maps.shape[1], length, canvas.sfreq, spectrum, band_hz=(0, 40))
        maps = _sized(canvas, maps, scale * log_uniform(rng, 30, 250))
        canvas.add("movement", maps, waves * tukey(length, 0.4), start=start)


def _firing(canvas: Canvas, rng: Generator, n_parts: int, length: int) -> Single:
    """A surface EMG's spectrum, which rises to a broad peak at 30 to 70 Hz."""
    low_hz, high_hz = rng.uniform(20, 45), rng.uniform(70, 140)

    def spectrum(hz: FloatArray) -> FloatArray:
        return np.asarray(hz**2 / ((hz**2 + low_hz**2) * (hz**2 + high_hz**2) ** 2))

    return noise(rng, n_parts, length, canvas.sfreq, spectrum, band_hz=_MUSCLE_BAND_HZ)


def _burst(canvas: Canvas, rng: Generator, n_parts: int, seconds: float) -> FloatArray:
    length = canvas.samples(seconds)
    effort = envelope(rng, length, canvas.sfreq, below_hz=2, depth=0.3) * tukey(length, 0.3)
    return np.asarray(_firing(canvas, rng, n_parts, length) * effort)


def _sized(canvas: Canvas, maps: FloatArray, rms_uv: float) -> FloatArray:
    """So that independent sources of RMS 1 give `rms_uv` on the scalp channel that sees most."""
    return np.asarray(maps * rms_uv / np.linalg.norm(maps[canvas.head.scalp], axis=1).max())
