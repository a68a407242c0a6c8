"""Finding the same component in two runs of a recording. Its index says nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import detrend

from eegret.arrays import FloatArray
from eegret.channels import MIN_CHANNELS
from eegret.cleaning import Cleaned
from eegret.measures.band import BAND_HZ
from eegret.signals import Signal
from eegret.targets import Place
from eegret.values import Value

MIN_CORRELATION = 0.9

_WINDOW_S = 2.0
# Half overlapped, so that the taper hides no blink.
_STEP_S = 1.0
_MIN_WINDOWS, _MAX_WINDOWS = 10, 300


class Match(Value):
    """A component of each run, and their absolute correlations."""

    a: str
    b: str
    map_r: float
    course_r: float


@dataclass(frozen=True)
class Likeness:
    """Absolute correlations, with A's components down and B's across."""

    a: list[str]
    b: list[str]
    map_r: FloatArray
    course_r: FloatArray

    @cached_property
    def _agreement(self) -> FloatArray:
        return np.minimum(self.map_r, self.course_r)

    def matches(self) -> list[Match]:
        """The best pairing, one to one, among pairs that reach `MIN_CORRELATION` in both."""
        allowed = self._agreement * (self._agreement >= MIN_CORRELATION)
        pairs = zip(*linear_sum_assignment(allowed, maximize=True), strict=True)
        return [self._pair(i, j) for i, j in pairs if allowed[i, j]]

    def nearest(self, side: Literal["a", "b"], target: str) -> Match | None:
        """A component with the other run's most alike, however little alike that is."""
        if not self._agreement.size:
            return None
        if side == "a":
            return self._pair(i := self.a.index(target), int(self._agreement[i].argmax()))
        return self._pair(int(self._agreement[:, (j := self.b.index(target))].argmax()), j)

    def _pair(self, i: int, j: int) -> Match:
        return Match(a=self.a[i], b=self.b[j], map_r=self.map_r[i, j], course_r=self.course_r[i, j])


def compute_likeness(a: Cleaned, b: Cleaned) -> Likeness:
    """Correlate the components that have decisions, in map and in time course.

    The runs may differ in their part of the source, rate, filters, reference and channels.
    Maps are compared on the channels that both keep. Time courses are compared over time that
    both keep, at those frequencies from 1 to 40 Hz that both pass.
    """
    in_a, in_b = _judged(a), _judged(b)
    channels = sorted(_kept_names(a) & _kept_names(b))
    starts_s, freqs = _shared_windows(a, b), _shared_frequencies(a.run.base, b.run.base)
    if not (in_a and in_b and starts_s and freqs.size) or len(channels) < MIN_CHANNELS:
        return Likeness([], [], np.empty((0, 0)), np.empty((0, 0)))
    return Likeness(
        [place.target for place in in_a],
        [place.target for place in in_b],
        _cosines(_maps(a, in_a, channels), _maps(b, in_b, channels)),
        _cosines(_courses(a, in_a, starts_s, freqs), _courses(b, in_b, starts_s, freqs)),
    )


def _shared_frequencies(*bases: Signal) -> FloatArray:
    low = max(BAND_HZ[0], *(base.highpass_hz or 0 for base in bases))
    high = min(BAND_HZ[1], *(min(base.lowpass_hz or np.inf, 0.4 * base.sfreq) for base in bases))
    return np.arange(low, high, 1 / _WINDOW_S)


def _judged(cleaned: Cleaned) -> list[Place]:
    targets = cleaned.run.targets
    places = (targets.locate(d.kind, d.target) for d in cleaned.decisions if d.kind == "component")
    return sorted(places, key=lambda place: (place.decomposition, place.number))


def _kept_names(cleaned: Cleaned) -> set[str]:
    return {cleaned.run.base.layout.names[row] for row in cleaned.link.kept}


def _shared_windows(a: Cleaned, b: Cleaned) -> list[float]:
    """Their starts in the source's seconds. Rejected time, the loudest, is the last resort."""
    for pieces_of in (Cleaned.good_pieces, lambda cleaned: cleaned.run.base.timeline.pieces()):
        in_a, in_b = (
            (np.reshape(pieces_of(c), (-1, 2)) + c.run.base.timeline.origin) / c.run.base.sfreq
            for c in (a, b)
        )
        starts = [
            max(start, other) + _STEP_S * n
            for start, stop in in_a
            for other, end in in_b[(in_b[:, 0] < stop) & (in_b[:, 1] > start)]
            for n in range(
                int((min(stop, end) - max(start, other) - _WINDOW_S) / _STEP_S + 1 + 1e-9)
            )
        ]
        if len(starts) >= _MIN_WINDOWS:
            break
    return starts[:: max(1, -(-len(starts) // _MAX_WINDOWS))]


def _maps(cleaned: Cleaned, components: Iterable[Place], channels: Sequence[str]) -> FloatArray:
    """In the average reference of `channels`, shape (components, channels)."""
    run = cleaned.run
    rows = [run.base.layout.scalp_rows[name] for name in channels]
    whole = {name: decomposition.maps[rows] for name, decomposition in run.decompositions.items()}
    maps = np.array([whole[place.decomposition][:, place.number] for place in components])
    return np.asarray(maps - maps.mean(axis=1, keepdims=True))


def _courses(
    cleaned: Cleaned, components: Sequence[Place], starts_s: Iterable[float], freqs: FloatArray
) -> FloatArray:
    """Fourier coefficients of tapered windows, which are the same at any sampling rate."""
    sfreq = cleaned.run.base.sfreq
    numbers: dict[str, list[int]] = {}
    for place in components:
        numbers.setdefault(place.decomposition, []).append(place.number)
    readers = [(*cleaned.sources(name), rows) for name, rows in numbers.items()]
    coefficients = []
    for start_s in (at - cleaned.run.base.timeline.origin / sfreq for at in starts_s):
        start, stop = round(start_s * sfreq), round((start_s + _WINDOW_S) * sfreq)
        sources = np.vstack([to[rows] @ replay.window(start, stop) for replay, to, rows in readers])
        times = np.arange(start, stop) / sfreq - start_s
        tapered = detrend(sources) * np.sin(np.pi * times / _WINDOW_S) ** 2
        phases = 2 * np.pi * np.outer(times, freqs)
        coefficients += [tapered @ np.cos(phases), tapered @ np.sin(phases)]
    return np.hstack(coefficients)


def _cosines(a: FloatArray, b: FloatArray) -> FloatArray:
    """|r| of every row of `a` with every row of `b`, for rows that have no mean."""
    norms = np.outer(np.linalg.norm(a, axis=1), np.linalg.norm(b, axis=1))
    return np.asarray(np.abs(a @ b.T) / np.maximum(norms, np.finfo(float).tiny)).clip(max=1)
