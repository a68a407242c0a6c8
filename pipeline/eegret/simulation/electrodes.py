"""What enters at the electrodes: mains, drift, pops, and channels that are bad."""

import numpy as np
from numpy.random import Generator

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.simulation.canvas import Canvas
from eegret.simulation.chance import (
    envelope,
    log_uniform,
    noise,
    onsets,
    power_law,
    rounded,
    wander,
)
from eegret.simulation.head import Head

_HARMONICS = {1: 1.0, 2: 0.05, 3: 0.15}


def plant_mains(canvas: Canvas, rng: Generator, scale: float) -> None:
    """Each electrode picks up its own amount, at its own phase."""
    sizes_uv = scale * log_uniform(rng, 2, 15) * rng.lognormal(0, 0.6, len(canvas.head))
    maps, waves = [], []
    phase = _mains_phase(canvas, rng)
    swell = envelope(rng, canvas.n_samples, canvas.sfreq, below_hz=0.05, depth=0.15)
    for harmonic, share in _HARMONICS.items():
        lags = rng.normal(0, 0.5 * harmonic, len(canvas.head))
        if harmonic * canvas.line_freq < canvas.sfreq / 2:
            maps += [share * sizes_uv * np.cos(lags), share * sizes_uv * np.sin(lags)]
            waves += [swell * np.cos(harmonic * phase), swell * np.sin(harmonic * phase)]
    if maps:
        canvas.add("mains", np.column_stack(maps), np.array(waves, dtype=np.float32))


def plant_drift(canvas: Canvas, rng: Generator, scale: float) -> None:
    """Each electrode's offset and slow wander, and sweat on the forehead."""
    head, n_samples, sfreq = canvas.head, canvas.n_samples, canvas.sfreq
    waves = np.empty((len(head) + 1, n_samples), dtype=np.float32)
    for wave in waves[:-1]:
        wave[:] = wander(rng, n_samples, sfreq, log_uniform(rng, 0.01, 0.05)) + 5 * rng.normal()
    waves[-1] = wander(rng, n_samples, sfreq, 0.15)
    own = np.diag(30 * rng.lognormal(0, 0.6, len(head)))
    sweat = log_uniform(rng, 5, 40) * head.spots(np.array([[0, 1, 0.1]]), 0.6)
    canvas.add("drift", scale * np.hstack([own, sweat]), waves)


def plant_pops(canvas: Canvas, rng: Generator, scale: float) -> None:
    """A jump that dies away. Some electrodes are more prone to it than others."""
    rows = _faultable(canvas.head)
    proneness = rng.dirichlet(np.full(len(rows), 0.3))
    for start in onsets(rng, 3 * len(rows) / 64, canvas.n_samples, canvas.sfreq):
        decay = np.linspace(0, 6, canvas.samples(6 * log_uniform(rng, 0.03, 0.4)))
        size_uv = scale * rng.choice([-1, 1]) * log_uniform(rng, 30, 500)
        row = int(rng.choice(rows, p=proneness))
        canvas.add_to_channel("pop", row, size_uv * np.exp(-decay), start=start)


def share_out(head: Head, rng: Generator) -> dict[str, list[list[int]]]:
    """The rows that each kind of bad channel may take, in turn, so that no two take the same."""
    free = rng.permutation(_faultable(head)).tolist()
    pairs = []
    for _ in range(len(free) // 8):
        row = free.pop()
        nearest = int(np.argmax(head.places[free] @ head.places[row]))
        pairs.append([row, free.pop(nearest)])
    alone = [[row] for row in free]
    return {"bridged": pairs, "noisy": alone[::3], "flat": alone[1::3], "detached": alone[2::3]}


def taken(
    canvas: Canvas, rng: Generator, share: list[list[int]], *, per_64: float
) -> list[list[int]]:
    return share[: rounded(rng, per_64 * len(canvas.head.scalp) / 64)]


def plant_noisy(canvas: Canvas, rng: Generator, rows: list[int]) -> None:
    """Poor contact: noise from white to brown, steady or fitful, on top of the signal."""
    n_samples, sfreq = canvas.n_samples, canvas.sfreq
    wave = noise(rng, 1, n_samples, sfreq, power_law(rng.uniform(0, 2)))[0]
    wave *= envelope(rng, n_samples, sfreq, below_hz=0.1, depth=rng.uniform(0, 0.6))
    canvas.add_to_channel("noisy", rows[0], log_uniform(rng, 6, 80) * wave)


def plant_flat(canvas: Canvas, rng: Generator, rows: list[int]) -> None:
    """A dead input: a constant, or the amplifier's own faint noise."""
    hiss = noise(rng, 1, canvas.n_samples, canvas.sfreq, power_law(0))[0]
    canvas.replace("flat", rows, hiss * rng.choice([0, 0.05, 0.3]) / MICROVOLTS)


def plant_detached(canvas: Canvas, rng: Generator, rows: list[int]) -> None:
    """No brain signal, only noise and mains: from the start, or from within the first half."""
    start = int(rng.choice([0, int(rng.integers(canvas.n_samples // 2))]))
    wave = noise(rng, 1, canvas.n_samples, canvas.sfreq, power_law(2, knee_hz=0.3))[0]
    wave *= log_uniform(rng, 8, 100)
    hum = log_uniform(rng, 10, 300) * np.sin(_mains_phase(canvas, rng))
    if canvas.line_freq < canvas.sfreq / 2:
        wave += hum
    wave = (wave[start:] - wave[start]) / MICROVOLTS + canvas.signal[rows[0], start]
    canvas.replace("detached", rows, wave, start=start)


def plant_bridged(canvas: Canvas, rng: Generator, rows: list[int]) -> None:
    """Gel joins two neighbours. Both record their mean, and each input adds its own hiss."""
    canvas.replace("bridged", rows, canvas.signal[rows].mean(axis=0))
    hiss = noise(rng, 2, canvas.n_samples, canvas.sfreq, power_law(0))
    canvas.signal[rows] += hiss * log_uniform(rng, 0.05, 0.4) / MICROVOLTS


def _faultable(head: Head) -> list[int]:
    return [row for row in head.scalp.tolist() if not head.layout.channels[row].reference]


def _mains_phase(canvas: Canvas, rng: Generator) -> FloatArray:
    """A grid's frequency strays by a few hundredths of a hertz."""
    stray_hz = 0.02 * wander(rng, canvas.n_samples, canvas.sfreq, 0.02).astype(np.float64)
    return np.asarray(2 * np.pi * np.cumsum(canvas.line_freq + stray_hz) / canvas.sfreq)
