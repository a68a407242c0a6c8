"""The synthetic data of Cowley, Korpela and Torniainen (2017), as their code makes it.

Its channels are independent of each other, unlike any EEG. It serves to reproduce the paper, and
says nothing of a step that draws on a channel's neighbours.
"""

from fractions import Fraction

import mne
import numpy as np
from numpy.random import Generator
from scipy.linalg import solve_toeplitz
from scipy.signal import butter, lfilter, resample_poly, sosfilt

from eegret.arrays import MICROVOLTS, FloatArray, Single
from eegret.reading.opened import StoredChannel
from eegret.reading.recording import Recording
from eegret.simulation.artefacts import Artefacts
from eegret.simulation.canvas import Canvas
from eegret.simulation.caps import cap_layout
from eegret.simulation.chance import stream
from eegret.simulation.head import ABOVE_AND_BELOW_AN_EYE, MASTOID, OUTER_CANTHI, Head, unit
from eegret.simulation.simulating import plant, simulate
from eegret.simulation.truth import Kind, Simulation
from eegret.timeline import Timeline

_SFREQ, _SECONDS, _MAINS_HZ = 100, 600, 50.0
_ORDER, _WARM_UP, _SPAN_UV = 20, 1000, 120
_NOSE = (0.0, 1.0, 0.0)
_OTHERS = {
    **dict(zip(["VEOG1", "VEOG2"], ABOVE_AND_BELOW_AN_EYE, strict=True)),
    **dict(zip(["HEOG1", "HEOG2"], OUTER_CANTHI, strict=True)),
    "LMastoid": (-MASTOID[0], *MASTOID[1:]),
    "RMastoid": MASTOID,
}


def ctap_protocol(source: Recording | mne.io.BaseRaw | None = None, *, seed: int = 0) -> Simulation:
    """Ten minutes at 100 Hz of 128 scalp, 4 EOG and 2 mastoid channels, with 6 channels of high
    variance, 100 blinks and 50 bursts of muscle.

    Each channel has the spectrum of the nearest in `source`, by default a simulated recording.
    """
    model = (
        simulate(seconds=60, artefacts=Artefacts.only(), seed=seed)
        if source is None
        else plant(source, artefacts=Artefacts.only())
    )
    others = [StoredChannel(name, "eog" if "EOG" in name else "eeg") for name in _OTHERS]
    layout = cap_layout(128, others=others)
    places = np.vstack([layout.directions[: -len(others)], unit(list(_OTHERS.values()))])
    clean = _background(model, places, stream(seed, "background"))

    canvas = Canvas(Head(layout, places, np.eye(len(layout))), clean.copy(), _SFREQ, _MAINS_HZ)
    rng = stream(seed, "ctap")
    _plant_blinks(canvas, rng)
    _plant_muscle(canvas, rng)
    # Last, or the bursts, which hold most of the variance, would hide the factor.
    for row in rng.choice(layout.scalp, 6, replace=False).tolist():
        gain = np.sqrt(rng.integers(2, 9))
        canvas.add_to_channel("noisy", row, (gain - 1) * canvas.signal[row] * MICROVOLTS)
    timeline = Timeline(sfreq=_SFREQ, n_samples=canvas.n_samples)
    return Simulation(layout, timeline, None, canvas.signal, clean, canvas.in_order)


def yule_walker(signal: FloatArray, order: int) -> FloatArray:
    """The weights of the last `order` samples that best predict the next."""
    centred = signal - signal.mean()
    lags = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in range(order + 1)])
    return np.asarray(solve_toeplitz(lags[:-1], lags[1:]))


def _background(model: Simulation, places: FloatArray, rng: Generator) -> Single:
    source = model.layout
    up, down = Fraction(_SFREQ / model.timeline.sfreq).limit_denominator(1000).as_integer_ratio()
    scalp = resample_poly(model.clean[source.scalp], up, down, axis=1, padtype="line").astype(float)
    scalp -= scalp.mean(axis=0)
    signal = np.empty((len(places), _SECONDS * _SFREQ), dtype=np.float32)
    for row, nearest in enumerate((places @ source.directions[source.scalp].T).argmax(axis=1)):
        white = rng.normal(size=signal.shape[1] + _WARM_UP)
        wave = lfilter([1], [1, *-yule_walker(scalp[nearest], _ORDER)], white)[_WARM_UP:]
        signal[row] = np.interp(wave, (wave.min(), wave.max()), (-_SPAN_UV, _SPAN_UV)) / MICROVOLTS
    return signal


def _plant_blinks(canvas: Canvas, rng: Generator) -> None:
    gains = _fading(canvas, np.array(_NOSE), 1.19)
    for second in rng.choice(np.arange(5, _SECONDS - 5), 100, replace=False).tolist():
        times = np.arange(canvas.samples(rng.uniform(0.1, 0.3))) / _SFREQ
        wave = times * np.exp(-times / 0.15)
        _add(canvas, "blink", np.outer(gains, wave / wave.max() * rng.uniform(300, 400)), second)


def _plant_muscle(canvas: Canvas, rng: Generator) -> None:
    for _ in range(50):
        gains = np.zeros(len(canvas.head))
        while not gains[canvas.head.scalp].any():  # A small burst may miss every electrode.
            gains = _fading(canvas, rng.uniform((-1, -1, 0.5), 1), rng.uniform(0, 2.5))
        low_hz = rng.uniform(8, 20)
        band = butter(4, (low_hz, low_hz + rng.uniform(8, 15)), "band", fs=_SFREQ, output="sos")
        waves = sosfilt(band, rng.normal(size=(len(gains), canvas.samples(rng.uniform(2, 5)))))
        burst_uv = gains[:, None] * waves * rng.uniform(300, 440)
        _add(canvas, "muscle", burst_uv, rng.uniform(5, _SECONDS - 10))


def _fading(canvas: Canvas, centre: FloatArray, radius: float) -> FloatArray:
    return np.asarray((1 - np.linalg.norm(canvas.head.places - centre, axis=1) / radius).clip(0))


def _add(canvas: Canvas, kind: Kind, signal_uv: FloatArray, start_s: float) -> None:
    start, scalp = round(start_s * _SFREQ), canvas.head.scalp
    canvas.signal[:, start : start + signal_uv.shape[1]] += signal_uv / MICROVOLTS
    sizes = np.linalg.norm(signal_uv[scalp], axis=1)
    canvas.record(kind, scalp[sizes > 0].tolist(), signal_uv[scalp[sizes.argmax()]], start=start)
