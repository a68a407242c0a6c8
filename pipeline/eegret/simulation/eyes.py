"""Blinks and eye movements, as dipoles at the two eyes."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from eegret.arrays import FloatArray
from eegret.simulation.canvas import Canvas
from eegret.simulation.chance import log_uniform
from eegret.simulation.head import MASTOID, Head, unit

_EYES = np.array([(-0.33, 0.68, -0.45), (0.33, 0.68, -0.45)])
_EYE_SIZE = 0.25
"""An eye is no point: its field is smoothed over this distance, about 2 cm."""
_FP2, _F8, _F7 = (0.31, 0.95, -0.03), (0.81, 0.59, -0.03), (-0.81, 0.59, -0.03)


def plant_blinks(canvas: Canvas, rng: Generator, scale: float) -> None:
    """8 to 24 a minute. The lid falls quickly and rises slowly."""
    field = blink_map(canvas.head, rng)
    usual_uv, interval_s = log_uniform(rng, 90, 220), 60 / rng.uniform(8, 24)
    start = canvas.samples(rng.uniform(0, interval_s))
    while start < canvas.n_samples:
        time_to_peak_s = rng.uniform(0.08, 0.15)
        phase = np.arange(canvas.samples(4 * time_to_peak_s)) / canvas.sfreq / time_to_peak_s
        wave = (phase * np.exp(1 - phase)) ** 4 * scale * usual_uv * rng.lognormal(0, 0.35)
        canvas.add("blink", field, wave, start=start)
        start += canvas.samples(0.4 + rng.exponential(interval_s - 0.4))


def plant_eye_movements(canvas: Canvas, rng: Generator, scale: float) -> None:
    """Saccades between fixations: mostly small, with a glance away now and then."""
    # In µV for each degree of gaze.
    maps = scale * np.column_stack(
        [
            5 * _eye_map(canvas.head, rng, (1, 0, 0), between=(_F8, _F7)),
            4 * _eye_map(canvas.head, rng, (0, 0.1, 1), between=(_FP2, MASTOID)),
        ]
    )
    gaze = np.zeros((2, canvas.n_samples), dtype=np.float32)
    now, start = np.zeros(2), canvas.samples(rng.exponential(2))
    while start < canvas.n_samples:
        target = rng.normal(size=2) * (1, 0.5) * (15 if rng.random() < 0.15 else 3)
        # The main sequence: a saccade takes 21 ms, and 2.2 ms more for each degree.
        length = canvas.samples(0.021 + 0.0022 * float(np.linalg.norm(target - now)))
        turn = np.outer(target - now, np.sin(np.linspace(0, np.pi / 2, length)) ** 2)
        turn = turn[:, : canvas.n_samples - start]
        stop = start + length + canvas.samples(0.2 + rng.exponential(2))
        gaze[:, start:stop] = target[:, None]
        gaze[:, start : start + length] = now[:, None] + turn
        canvas.note("eye_movement", maps, turn, start=start)
        now, start = target, stop
    canvas.mix(maps, gaze)


def blink_map(head: Head, rng: Generator) -> FloatArray:
    """About 1 from Fp2 to the mastoid."""
    return _eye_map(head, rng, (0, 0.6, 0.8), between=(_FP2, MASTOID))


def _eye_map(
    head: Head, rng: Generator, moment: ArrayLike, *, between: tuple[ArrayLike, ArrayLike]
) -> FloatArray:
    """Both eyes' field in a uniform sphere, scaled to 1 between two places."""
    places = np.vstack([head.places, unit(np.array(between))])
    field = np.zeros(len(places))
    for eye in _EYES + 0.02 * rng.normal(size=(2, 3)):
        offsets = places - eye
        distances = np.sqrt(np.sum(offsets**2, axis=1, keepdims=True) + _EYE_SIZE**2)
        boundary = (places + offsets / distances) / (1 - places @ eye[:, None] + distances)
        field += (2 * offsets / distances**3 + boundary) @ np.add(moment, 0.05 * rng.normal(size=3))
    return np.asarray(field[:-2] / (field[-2] - field[-1]))
