"""Time in tenths of a second, in which runs at any sampling rate can be compared."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.signal import butter, sosfiltfilt

from eegret.arrays import BoolArray, FloatArray
from eegret.signals import Signal

TICK_S = 0.1
_MARGIN_TICKS = 2
_NEAR_NYQUIST = 0.45


def tick_power(signal: NDArray[Any], sfreq: float, n_ticks: int) -> FloatArray:
    """Each row's mean square in each tick, shape (rows, ticks)."""
    edges = np.round(np.arange(n_ticks + 1) * TICK_S * sfreq).astype(int).clip(max=signal.shape[1])
    sums = [np.r_[0, np.cumsum(np.square(row, dtype=np.float64))][edges] for row in signal]
    return np.asarray(np.diff(sums) / np.diff(edges).clip(min=1))


def in_band(signal: NDArray[Any], sfreq: float, low_hz: float, high_hz: float) -> NDArray[Any]:
    """Filtered a row at a time, into float32."""
    high_hz = min(high_hz, _NEAR_NYQUIST * sfreq)
    sos = butter(4, (min(low_hz, high_hz / 2), high_hz), "bandpass", fs=sfreq, output="sos")
    return np.array([sosfiltfilt(sos, row).astype(np.float32) for row in signal])


def ticks_of(start: int, stop: int, sfreq: float) -> slice:
    """Those that these samples touch."""
    first, last = (round(sample / sfreq / TICK_S, 6) for sample in (start, stop))
    return slice(max(0, math.floor(first)), max(0, math.ceil(last)))


def with_margin(marks: BoolArray) -> BoolArray:
    """Filters smear an artefact, and detectors pad it."""
    return np.asarray(maximum_filter1d(marks, 2 * _MARGIN_TICKS + 1, axis=-1))


def per_epoch(marks: BoolArray, base: Signal) -> FloatArray:
    """How many of each epoch's ticks are marked. Epochs take the place of ticks, the last axis."""
    extents = (ticks_of(*base.epochs.extent(n), base.sfreq) for n in range(len(base.epochs)))
    return np.stack([marks[..., ticks].sum(axis=-1) for ticks in extents], axis=-1).astype(float)
