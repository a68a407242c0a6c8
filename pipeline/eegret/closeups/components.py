"""A component's spectrum, time course and epoch image, and its likeness to the EOG and ECG."""

from typing import Literal, NamedTuple

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, Single
from eegret.channels import Layout
from eegret.cleaning import Cleaned
from eegret.closeups.excerpts import Excerpt, around, excerpt
from eegret.closeups.memory import Memory, rejections
from eegret.closeups.sampling import Sampled, good_epochs, good_windows
from eegret.closeups.spectra import cosine_spectrum, decibels, drawn_band, mean_spectra
from eegret.eyes import eye_derivations
from eegret.values import Value
from eegret.viewing import packed

Organ = Literal["EOG", "ECG"]

# Those of MNE's `find_bads_eog` and `find_bads_ecg`.
_BANDS_HZ: dict[Organ, tuple[float, float]] = {"EOG": (1, 10), "ECG": (8, 16)}
_IMAGE_ROWS = 80
_IMAGE_COLUMNS = 200


class Correlation(Value):
    organ: Organ
    channel: str
    """Or the difference of two."""
    r: float
    """Absolute, at 1 to 10 Hz with the EOG and at 8 to 16 Hz with the ECG."""


class EpochImage(Value):
    start: float
    stop: float
    """Seconds from the epochs' time zero."""
    columns: int
    values: str
    """Epochs in order of time, by columns. Each has lost its baseline, or else its mean."""
    epochs: Sampled


class ComponentCloseup(Value):
    """Its signals are what it adds to `channel`, where its map is largest."""

    target: str
    channel: str
    peak: float
    """The end of its scalp map's scale: the µV that one SD of the component gives there."""
    excerpt: Excerpt
    hz: list[float]
    spectrum: list[float]
    """dB µV²/Hz."""
    image: EpochImage | None
    """None if no epoch is kept."""
    correlations: list[Correlation]
    seconds: Sampled
    """Behind the spectrum and the correlations."""


class _Survey(NamedTuple):
    """Of all of a decomposition's components, in units of their SD at the fit."""

    hz: FloatArray
    power: FloatArray
    loudest_s: FloatArray
    correlations: list[tuple[Organ, str, FloatArray]]
    seconds: Sampled
    images: Single
    epochs: Sampled


def component_closeup(
    cleaned: Cleaned, target: str, memory: Memory, *, moment_s: float | None = None
) -> ComponentCloseup:
    """By default the moment is that of the sampled window in which the component is largest."""
    base, place = cleaned.run.base, cleaned.run.targets.locate("component", target)
    name, number, grid = place.decomposition, place.number, base.epochs
    # No verdict on these components changes what they are.
    state = frozenset(
        (kind, other)
        for kind, other in rejections(cleaned)
        if not (kind == "component" and other.startswith(f"{name}:"))
    )
    survey = memory.recall(f"components of {name}", state, lambda: _survey(cleaned, name))

    weights = MICROVOLTS * cleaned.run.decompositions[name].maps[:, number]
    row = base.layout.scalp[np.abs(weights[base.layout.scalp]).argmax()]
    start, stop = around(survey.loudest_s[number] if moment_s is None else moment_s, base)
    replay, matrix = cleaned.sources(name)
    image = EpochImage(
        start=grid.offset / base.sfreq,
        stop=(grid.offset + grid.length) / base.sfreq,
        columns=survey.images.shape[-1],
        values=packed(weights[row] * survey.images[:, number]),
        epochs=survey.epochs,
    )
    return ComponentCloseup(
        target=place.target,
        channel=base.layout.names[row],
        peak=abs(weights[row]),
        excerpt=excerpt(weights[row] * matrix[[number]] @ replay.window(start, stop), base, start),
        hz=survey.hz.tolist(),
        spectrum=decibels(weights[row] ** 2 * survey.power[number]),
        image=image if survey.epochs.used else None,
        correlations=[
            Correlation(organ=organ, channel=channel, r=r[number])
            for organ, channel, r in survey.correlations
        ],
        seconds=survey.seconds,
    )


def _survey(cleaned: Cleaned, name: str) -> _Survey:
    base = cleaned.run.base
    replay, matrix = cleaned.sources(name)
    organs, n = _organs(base.layout), len(matrix)
    reading = np.vstack([matrix, *(MICROVOLTS * weights for _, _, weights in organs)])
    windows, seconds = good_windows(cleaned)
    signals = np.empty((len(windows), len(reading), windows[0][1] - windows[0][0]), np.float32)
    for signal, window in zip(signals, windows, strict=True):
        read = reading @ replay.window(*window)
        signal[:] = read - read.mean(axis=1, keepdims=True)
    hz, power = mean_spectra(signals[:, :n], base.sfreq)
    loudest = np.vecdot(signals[:, :n], signals[:, :n]).argmax(axis=0)

    correlations = []
    if organs:
        cosine_hz, coefficients = cosine_spectrum(signals, base.sfreq)
        for row, (organ, channel, _) in enumerate(organs, start=n):
            low, high = _BANDS_HZ[organ]
            passed = coefficients[..., (cosine_hz >= low) & (cosine_hz < high)].astype(np.float64)
            norms = np.sqrt(np.vecdot(passed, passed).sum(axis=0)).clip(min=1e-20)
            products = np.vecdot(passed[:, :n], passed[:, [row]]).sum(axis=0)
            correlations.append((organ, channel, np.abs(products) / (norms[:n] * norms[row])))

    epochs, sampled = good_epochs(cleaned, most=_IMAGE_ROWS)
    grid = base.epochs
    edges = np.linspace(0, grid.length, min(grid.length, _IMAGE_COLUMNS) + 1).round().astype(int)
    images = np.empty((len(epochs), n, len(edges) - 1), np.float32)
    for image, epoch in zip(images, epochs.tolist(), strict=True):
        courses = matrix @ replay.window(*grid.extent(epoch), epoch)
        courses -= courses[:, slice(*grid.baseline or (None,))].mean(axis=1, keepdims=True)
        image[:] = np.add.reduceat(courses, edges[:-1], axis=1) / np.diff(edges)

    band, loudest_s = drawn_band(hz, base), np.mean(windows, axis=1)[loudest] / base.sfreq
    return _Survey(hz[band], power[:, band], loudest_s, correlations, seconds, images, sampled)


def _organs(layout: Layout) -> list[tuple[Organ, str, FloatArray]]:
    """Each derivation of the EOG and each ECG channel: its name, and its weights."""
    found: list[tuple[Organ, FloatArray]] = [("EOG", d.weights) for d in eye_derivations(layout)]
    identity = np.eye(len(layout))
    found += [("ECG", identity[row]) for row, c in enumerate(layout.channels) if c.type == "ecg"]
    return [
        (organ, " − ".join(layout.names[row] for row in np.flatnonzero(weights)), weights)
        for organ, weights in found
    ]
