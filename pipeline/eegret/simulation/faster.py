"""The simulation of Nolan, Whelan and Reilly (2010), on this simulator's brain.

The paper specifies the bad channels and the electrode shifts. It scores five further kinds of
artefact without describing them, so their shapes and sizes are Eegret's.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.signal.windows import hann, tukey

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.simulation.brain import Cortex, evoked_response, ongoing_activity
from eegret.simulation.canvas import Canvas
from eegret.simulation.caps import EOG, cap_layout
from eegret.simulation.chance import noise, stream
from eegret.simulation.eyes import blink_map
from eegret.simulation.head import Head
from eegret.simulation.truth import STIMULUS, Simulation
from eegret.timeline import Event, Timeline

_SFREQ, _MAINS_HZ = 256.0, 50.0
_N_EPOCHS = 200
_EPOCH, _BEFORE, _MARGIN = 512, 128, 512
"""In samples: epochs run from -0.5 to 1.5 s, end to end, with a margin at each end."""
_MOST_CHANNELS, _MOST_EPOCHS = 5, 15


def faster_protocol(*, cap: str | int = 128, seed: int = 0) -> Simulation:
    """200 trials with a P3, up to 5 noisy channels, and six kinds of artefact in up to 15 epochs
    each. The paper's caps have 128, 64 and 32 electrodes."""
    layout = cap_layout(cap, others=EOG)
    head = Head.of(layout, stream(seed, "head"))
    cortex = Cortex.of(head, stream(seed, "cortex"))
    onsets = (_MARGIN + _BEFORE + _EPOCH * np.arange(_N_EPOCHS)).tolist()
    timeline = Timeline(
        sfreq=_SFREQ,
        n_samples=_N_EPOCHS * _EPOCH + 2 * _MARGIN,
        events=tuple(Event(sample=onset, name=STIMULUS) for onset in onsets),
    )
    clean = ongoing_activity(cortex, timeline.n_samples, _SFREQ, seed)
    response = evoked_response(cortex, _SFREQ)
    for onset in onsets:
        clean[:, onset : onset + response.shape[1]] += response

    canvas = Canvas(head, clean.copy(), _SFREQ, _MAINS_HZ)
    rng = stream(seed, "faster")
    _plant_widespread(canvas, rng)
    _plant_in_channels(canvas, rng, clean.std(axis=1).astype(float) * MICROVOLTS)
    return Simulation(layout, timeline, _MAINS_HZ, canvas.signal, clean, canvas.in_order, response)


def _plant_widespread(canvas: Canvas, rng: Generator) -> None:
    head, times = canvas.head, np.arange(_EPOCH) / _SFREQ
    for start in _some_epochs(rng):
        # The same wave on every channel would vanish with the reference.
        gains = rng.uniform(0.5, 1.5, len(head)) * rng.choice([-1, 1], len(head))
        gains[-1] = 0
        wave = np.sin(2 * np.pi * rng.uniform(1, 3) * times) * tukey(_EPOCH, 0.1)
        canvas.add("movement", gains, rng.uniform(30, 150) * wave, start=start)

    field, pulse = blink_map(head, rng), hann(canvas.samples(0.3))
    for start in _some_epochs(rng):
        start += int(rng.integers(_EPOCH - len(pulse)))
        canvas.add("blink", field, rng.uniform(80, 200) * pulse, start=start)

    temples = head.spots(np.array([(-1, 0.1, 0), (1, 0.1, 0)]), 0.2)
    temples /= temples[head.scalp].max(axis=0)
    for start in _some_epochs(rng):
        wave = noise(rng, 1, _EPOCH, _SFREQ, _muscle_band, band_hz=(20, 60)) * tukey(_EPOCH, 0.1)
        canvas.add("muscle", temples[:, rng.integers(2)], rng.uniform(20, 50) * wave, start=start)


def _plant_in_channels(canvas: Canvas, rng: Generator, rms_uv: FloatArray) -> None:
    rows = rng.permutation(canvas.head.scalp).tolist()
    n_bad = int(rng.integers(_MOST_CHANNELS + 1))
    for row in rows[:n_bad]:
        wave = rng.uniform(1, 10) * rms_uv[row] * rng.normal(size=canvas.n_samples)
        canvas.add_to_channel("noisy", row, wave)

    def some_cells() -> Iterator[tuple[int, int, float]]:
        for start in _some_epochs(rng):
            yield start, int(rng.choice(rows[n_bad:])), rng.choice([-1, 1]) * rng.uniform(50, 150)

    for start, row, size_uv in some_cells():
        late = int(rng.integers(_EPOCH // 4, 3 * _EPOCH // 4))
        canvas.add_to_channel("step", row, np.full(_EPOCH - late, size_uv), start=start + late)
    for start, row, size_uv in some_cells():
        canvas.add_to_channel("trend", row, np.linspace(0, size_uv, _EPOCH), start=start)
    for start, row, _ in some_cells():
        wave = rng.uniform(2, 10) * rms_uv[row] * rng.normal(size=_EPOCH)
        canvas.add_to_channel("noise", row, wave, start=start)


def _some_epochs(rng: Generator) -> list[int]:
    """Their first samples."""
    epochs = rng.choice(_N_EPOCHS, rng.integers(_MOST_EPOCHS + 1), replace=False)
    return [_MARGIN + _EPOCH * int(epoch) for epoch in epochs]


def _muscle_band(hz: FloatArray) -> FloatArray:
    return ((hz >= 20) & (hz <= 60)).astype(np.float64)
