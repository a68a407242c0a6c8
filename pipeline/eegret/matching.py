"""Finding the same component in two runs of a recording. Its index says nothing."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import detrend

from eegret.arrays import FloatArray
from eegret.channels import MIN_CHANNELS
from eegret.cleaning import Cleaned
from eegret.measures.band import BAND_HZ
from eegret.targets import Place
from eegret.values import Value

MIN_CORRELATION = 0.9

_WINDOW_S = 2.0
_MIN_WINDOWS, _MAX_WINDOWS = 5, 150


class Match(Value):
    """Two targets that are one source, and the absolute correlations that say so."""

    a: str
    b: str
    map_r: float
    course_r: float


def match_components(a: Cleaned, b: Cleaned) -> list[Match]:
    """Pair the components that have decisions one to one, where map and time course both agree.

    The runs must cover the same time, and may differ in rate, filters, reference and channels.
    Maps are compared on the channels that both keep, and time courses at 1 to 40 Hz over time
    that both keep. A pair needs |r| of `MIN_CORRELATION` in each.
    """
    in_a, in_b = _judged(a), _judged(b)
    channels = sorted(_kept_names(a) & _kept_names(b))
    starts_s = _shared_windows(a, b)
    if not (in_a and in_b and starts_s) or len(channels) < MIN_CHANNELS:
        return []
    top_hz = min(BAND_HZ[1], 0.4 * a.run.base.sfreq, 0.4 * b.run.base.sfreq)
    freqs = np.arange(BAND_HZ[0], top_hz, 1 / _WINDOW_S)
    map_r = _cosines(_maps(a, in_a, channels), _maps(b, in_b, channels))
    course_r = _cosines(_courses(a, in_a, starts_s, freqs), _courses(b, in_b, starts_s, freqs))

    agreement = np.minimum(map_r, course_r)
    agreement[agreement < MIN_CORRELATION] = 0
    return [
        Match(a=in_a[i].target, b=in_b[j].target, map_r=map_r[i, j], course_r=course_r[i, j])
        for i, j in zip(*linear_sum_assignment(agreement, maximize=True), strict=True)
        if agreement[i, j]
    ]


def _judged(cleaned: Cleaned) -> list[Place]:
    targets = cleaned.run.targets
    places = (targets.locate(d.kind, d.target) for d in cleaned.decisions if d.kind == "component")
    return sorted(places, key=lambda place: (place.decomposition, place.number))


def _kept_names(cleaned: Cleaned) -> set[str]:
    return {cleaned.run.base.layout.names[row] for row in cleaned.link.kept}


def _shared_windows(a: Cleaned, b: Cleaned) -> list[float]:
    """Their starts in seconds. Rejected time would drown the rest, so it is the last resort."""
    for pieces_of in (Cleaned.good_pieces, lambda cleaned: cleaned.run.base.timeline.pieces()):
        in_a, in_b = (np.reshape(pieces_of(c), (-1, 2)) / c.run.base.sfreq for c in (a, b))
        starts = [
            max(start, other) + _WINDOW_S * n
            for start, stop in in_a
            for other, end in in_b[(in_b[:, 0] < stop) & (in_b[:, 1] > start)]
            for n in range(int((min(stop, end) - max(start, other)) / _WINDOW_S + 1e-9))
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
    for start_s in starts_s:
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
