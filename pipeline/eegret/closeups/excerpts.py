"""Short pieces of signal, ready to draw."""

import numpy as np

from eegret.arrays import FloatArray, IntArray, extremes
from eegret.cleaning import Cleaned
from eegret.signals import Signal
from eegret.values import Value
from eegret.viewing import drifts, levelled, packed

_MOMENT_S = 10.0
_POINTS = 900


class Excerpt(Value):
    start: float
    stop: float
    points: int
    values: str
    """Rows by points. Where samples outnumber points, each two are the extremes of several."""


def excerpt(signal: FloatArray, base: Signal, start: int) -> Excerpt:
    """Of rows that begin at sample `start`. If the base drifts, they are levelled."""
    n = signal.shape[1]
    level = levelled(signal, base, start) if drifts(base) else signal
    drawn = extremes(level, 1 if n <= _POINTS else -(-2 * n // _POINTS))
    return Excerpt(
        start=start / base.sfreq,
        stop=(start + n) / base.sfreq,
        points=drawn.shape[1],
        values=packed(drawn),
    )


def around(moment_s: float, base: Signal) -> tuple[int, int]:
    """The samples of the 10 s that have this moment as near their middle as can be."""
    timeline = base.timeline
    middle = round(min(max(0, moment_s), timeline.seconds) * base.sfreq)
    length = min(round(_MOMENT_S * base.sfreq), timeline.n_samples)
    start = min(max(0, middle - length // 2), timeline.n_samples - length)
    return start, start + length


def kept_by_distance(cleaned: Cleaned, row: int) -> IntArray:
    """The other kept scalp channels, the nearest first."""
    directions, others = cleaned.run.base.layout.directions, cleaned.link.kept
    others = others[others != row]
    nearness = (directions[others] @ directions[row]).round(9)
    return np.asarray(others[np.argsort(-nearness, kind="stable")])
