"""What may be the recording's own artefacts, which count neither for a detector nor against it.

They are found once, before anything is planted, by fixed rules that belong to no recipe. Asking
the swept detector would be circular: its own false alarms would be excused, and the value that
it was asked at, or the most sweeping one, would always win.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from eegret.arrays import BoolArray, FloatArray, IntArray, blocks
from eegret.reading.recording import Recording
from eegret.signals import Signal
from eegret.tuning.ticks import TICK_S, in_band, tick_power, ticks_of, with_margin

# Alpha lies between these, so that its bursts are not taken for artefacts.
SLOW_HZ, FAST_HZ = (1.0, 7.0), (20.0, 45.0)
_BURST = 3.0
"""Times a channel's usual amplitude, over half a second."""
_UNLIKE = 2.5
"""Times its neighbours' usual amplitude, or that fraction of it."""
_MIN_CORRELATION = 0.4
"""With the most similar channel, as in PREP (Bigdely-Shamlo et al. 2015)."""
_BRIDGED = 0.02
"""Of the usual power of the difference from the third most similar channel, as at intake."""
_WINDOW_S = 2.0
_N_NEIGHBOURS = 4
_SMOOTH_TICKS = 5


@dataclass(frozen=True)
class Suspects:
    names: list[str]
    """The scalp channels, in the order of every array here."""
    signal: NDArray[np.float32]
    """As recorded."""
    sfreq: float
    usual: FloatArray
    """Each channel's usual RMS from 1 to 45 Hz, in volts."""
    channels: BoolArray
    cells: BoolArray
    """Bursts on the other channels, shape (channels, ticks)."""
    missing: BoolArray
    """The ticks in gaps, and in spans that the file marks."""

    @classmethod
    def of(cls, recording: Recording) -> Self:
        layout, timeline = recording.layout, recording.timeline
        names, sfreq = [layout.names[row] for row in layout.scalp], timeline.sfreq
        signal = np.empty((len(names), timeline.n_samples), dtype=np.float32)
        for block in blocks(0, timeline.n_samples, width=len(layout)):
            signal[:, block] = recording.read(block.start, block.stop)[layout.scalp]
        missing = np.zeros(int(timeline.seconds / TICK_S), dtype=bool)
        for start, stop in [*recording.bad_spans, *((g.start, g.stop) for g in timeline.gaps)]:
            missing[ticks_of(start, stop, sfreq)] = True

        broad = in_band(signal, sfreq, SLOW_HZ[0], FAST_HZ[1])
        channels = np.isin(names, list(recording.bad_channels))
        channels |= _is_lonely_or_bridged(broad, sfreq, missing)
        broad -= np.median(broad, axis=0)
        directions = layout.directions[layout.scalp]
        nearest = np.argsort(-directions @ directions.T)[:, 1 : _N_NEIGHBOURS + 1]
        cells = np.zeros((len(names), len(missing)), dtype=bool)
        for band in (SLOW_HZ, FAST_HZ):
            size, usual = _sizes(in_band(broad, sfreq, *band), sfreq, missing)
            cells |= size > _BURST * usual[:, None]
            around = np.median(usual[nearest], axis=1)
            channels |= (usual > _UNLIKE * around) | (usual < around / _UNLIKE)
        cells[channels] = False
        usual = _sizes(broad, sfreq, missing)[1]
        return cls(names, signal, sfreq, usual, channels, with_margin(cells), missing)

    @property
    def time(self) -> BoolArray:
        return np.asarray(self.cells.any(axis=0) | self.missing)

    def rows_in(self, base: Signal) -> tuple[IntArray, IntArray]:
        """The scalp channels that a run has kept: their places here, and their rows there."""
        rows = base.layout.scalp_rows
        own = [place for place, name in enumerate(self.names) if name in rows]
        return np.array(own), np.array([rows[self.names[place]] for place in own])


def _sizes(signal: NDArray[Any], sfreq: float, missing: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The RMS around each tick, and its median over the time that has signal."""
    power = uniform_filter1d(tick_power(signal, sfreq, len(missing)), _SMOOTH_TICKS, axis=1)
    size = np.sqrt(power.clip(min=0))
    return size, np.median(size if missing.all() else size[:, ~missing], axis=1)


def _is_lonely_or_bridged(signal: NDArray[Any], sfreq: float, missing: BoolArray) -> BoolArray:
    """In most windows, so that one gross moment does not condemn every channel."""
    length, votes = round(_WINDOW_S * sfreq), []
    for start in range(0, signal.shape[1] - length + 1, length):
        if missing[ticks_of(start, start + length, sfreq)].any():
            continue
        window = signal[:, start : start + length].astype(np.float64)
        products = window @ window.T
        power = np.diag(products).clip(min=1e-40)
        likeness = np.sort(np.abs(products) / np.sqrt(power * power[:, None]), axis=1)[:, -2]
        distances = np.sort(power + power[:, None] - 2 * products, axis=1)
        is_bridged = distances[:, 1] < _BRIDGED * np.median(distances[:, 3])
        votes.append((likeness < _MIN_CORRELATION) | is_bridged)
    return np.mean(votes, axis=0) > 0.5 if votes else np.zeros(len(signal), dtype=bool)
