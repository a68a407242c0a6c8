"""The little that is kept of a run for comparing it with thousands of others."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.measures.results import Measures
from eegret.monitoring.indicators import INDICATORS
from eegret.numerics.sphere import flatten
from eegret.runs import Run

FREQUENCIES_HZ = np.arange(1.0, 81.0)
_FAST = (FREQUENCIES_HZ >= 20) & (FREQUENCIES_HZ <= 40)

# A change to the indicators, their order or the frequencies is a new format.
_FORMAT = 1
_NUMBERS = np.dtype(
    [
        ("format", "<u4"),
        *((name, "<f4") for name in INDICATORS),
        *((stage, "<f2", len(FREQUENCIES_HZ)) for stage in ("before", "after")),
    ]
)


class Electrode(NamedTuple):
    """Seen from above: the nose is up, and the head's equator has radius 1."""

    name: str
    x: float
    y: float


class Digest(NamedTuple):
    numbers: bytes
    """For `read_numbers`."""
    cap: str
    """Equal for runs whose electrodes have the same names."""
    bad: bytes
    """A bit for each electrode."""
    electrodes: list[Electrode]


def make_digest(run: Run, measures: Measures) -> Digest:
    spectrum, figures = measures.spectrum, {figure.name: figure for figure in measures.figures}
    numbers = np.zeros((), _NUMBERS)
    numbers["format"] = _FORMAT
    numbers["before"] = before = _in_decibels(spectrum.x, spectrum.before)
    numbers["after"] = _in_decibels(spectrum.x, spectrum.after) if spectrum.after else np.nan
    for name, indicator in INDICATORS.items():
        value = None
        if figure := figures.get(name):
            value = figure.before if indicator.stage == "as recorded" else figure.after
        numbers[name] = np.nan if value is None else value
    numbers["fast_power"] = before[_FAST].mean()

    layout = run.base.layout
    names = [layout.names[row] for row in layout.scalp]
    places = flatten(layout.directions[layout.scalp]).round(3).tolist()
    rejected = {d.target for d in run.decisions if (d.kind, d.verdict) == ("channel", "reject")}
    return Digest(
        numbers=numbers.tobytes(),
        cap=hashlib.sha256(repr(names).encode()).hexdigest()[:16],
        bad=np.packbits([name in rejected for name in names]).tobytes(),
        electrodes=[Electrode(name, *place) for name, place in zip(names, places, strict=True)],
    )


def read_numbers(packed: Sequence[bytes]) -> NDArray[Any]:
    """A record for each digest, with NaN for what a run lacks.

    The fields are the indicators, and the spectra `before` and `after`, in dB µV²/Hz.
    """
    joined = b"".join(packed)
    if len(joined) == len(packed) * _NUMBERS.itemsize:
        numbers = np.frombuffer(joined, _NUMBERS)
        if (numbers["format"] == _FORMAT).all():
            return numbers
    raise ReadError("Some runs were summed up by another version of Eegret. Clean them again.")


def _in_decibels(freqs: Sequence[float], power: Sequence[float | None]) -> FloatArray:
    """The mean density within 0.5 Hz of each of `FREQUENCIES_HZ`; NaN where the spectrum ends.

    Rates and epochs differ. Averaging keeps a narrow peak's power, which sampling would not.
    """
    step = freqs[1] - freqs[0]
    edges = np.append(freqs, freqs[-1] + step) - step / 2
    below = np.append(0, np.cumsum(np.nan_to_num(np.array(power, dtype=float))) * step)
    density = np.interp(FREQUENCIES_HZ + 0.5, edges, below)
    density -= np.interp(FREQUENCIES_HZ - 0.5, edges, below)
    is_known = (density > 0) & (freqs[-1] >= FREQUENCIES_HZ + 0.5)
    return np.asarray(10 * np.log10(np.where(is_known, density, np.nan)))
