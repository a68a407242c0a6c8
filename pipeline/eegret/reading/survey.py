"""One pass over a source's samples, for the faults that can lie anywhere in it."""

import hashlib
from dataclasses import dataclass

import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray, blocks, true_runs
from eegret.channels import Layout
from eegret.reading.opened import Opened
from eegret.timeline import Gap

_MIN_PADDING_S = 0.025
_MIN_CLIPPING_S = 0.015

Runs = list[tuple[int, int]]


@dataclass(frozen=True)
class Survey:
    gaps: list[Gap]
    dead: IntArray
    """Rows that are mostly not numbers."""
    clipped: dict[int, Runs]
    """By row: where a scalp channel stays at its highest or lowest value."""
    sha256: str


def survey(opened: Opened, layout: Layout) -> Survey:
    scalp = layout.scalp
    n_channels, n_samples = len(opened.channels), opened.n_samples
    repeats = np.zeros(n_samples, dtype=bool)
    missing: list[Runs] = [[] for _ in range(n_channels)]
    digest, rails = hashlib.sha256(), _Rails(len(scalp), max(3, _MIN_CLIPPING_S * opened.sfreq))
    previous = np.full((len(scalp), 1), np.nan)

    for part in blocks(0, n_samples, width=n_channels):
        block = opened.samples(part.start, part.stop)
        finite = is_number(block)
        block[~finite] = 0
        digest.update(block.T.astype(np.float32).tobytes())
        for row in np.flatnonzero(~finite.all(axis=1)):
            missing[row] += [(part.start + a, part.start + b) for a, b in true_runs(~finite[row])]
        eeg = block[scalp]
        repeats[part] = (np.diff(eeg, prepend=previous) == 0).all(axis=0) & bool(scalp.size)
        previous = eeg[:, -1:]
        rails.add(eeg, part.start)

    dead = np.flatnonzero([sum(b - a for a, b in runs) > n_samples / 2 for runs in missing])
    holes = np.zeros(n_samples, dtype=bool)
    for row in np.setdiff1d(layout.potentials, dead):
        for a, b in missing[row]:
            holes[a:b] = True
    gaps = _gaps(holes, repeats, opened.sfreq)
    for gap in [*gaps, *opened.marks.gaps]:
        holes[gap.start : gap.stop] = True
    clipped = {
        int(row): [(a, b) for a, b in runs if not holes[a:b].all()]
        for row, runs in zip(scalp, rails.runs(), strict=True)
    }
    # A coarsely stored peak can hold its value for a few samples, once.
    clipped = {row: runs for row, runs in clipped.items() if sum(b - a for a, b in runs) >= 6}
    return Survey(gaps, dead, clipped, digest.hexdigest())


def is_number(values: FloatArray) -> BoolArray:
    """Values past 1e15 are a damaged file's bytes, and their squares would overflow a float32."""
    return np.abs(values) < 1e15


def _gaps(holes: BoolArray, repeats: BoolArray, sfreq: float) -> list[Gap]:
    """Padding is where every scalp channel stands still, which no amplifier's noise allows."""
    gaps = [Gap(start=a, stop=b, reason="missing samples") for a, b in true_runs(holes)]
    shortest = max(3, _MIN_PADDING_S * sfreq)
    return gaps + [
        Gap(start=a - 1, stop=b, reason="flat padding")
        for a, b in true_runs(repeats & ~holes)
        if b - a >= shortest
    ]


class _Rails:
    """Plateaus at each channel's extremes, which are only known once all blocks have come."""

    def __init__(self, n_channels: int, shortest: float) -> None:
        self._shortest = shortest
        self._low, self._high = np.full(n_channels, np.inf), np.full(n_channels, -np.inf)
        self._plateaus: list[list[tuple[float, int, int]]] = [[] for _ in range(n_channels)]

    def add(self, eeg: FloatArray, start: int) -> None:
        self._low = np.minimum(self._low, eeg.min(axis=1))
        self._high = np.maximum(self._high, eeg.max(axis=1))
        for rail in (self._low, self._high):
            at_rail = eeg == rail[:, None]
            for row in np.flatnonzero(at_rail.sum(axis=1) >= self._shortest):
                self._plateaus[row] += [
                    (rail[row], start + a, start + b)
                    for a, b in true_runs(at_rail[row])
                    if b - a >= self._shortest
                ]

    def runs(self) -> list[Runs]:
        return [
            sorted({(a, b) for level, a, b in plateaus if level in (low, high) and low < high})
            for plateaus, low, high in zip(self._plateaus, self._low, self._high, strict=True)
        ]
