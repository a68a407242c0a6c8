"""Keeping a drifting trace in view."""

import numpy as np

from eegret.arrays import FloatArray
from eegret.signals import Signal

# Above this, a high-pass leaves too little drift to push a trace out of view.
_DRIFT_HZ = 0.1
_LINE_POINTS = 1000


def drifts(base: Signal) -> bool:
    return (base.highpass_hz or 0) <= _DRIFT_HZ


def levelled(signal: FloatArray, base: Signal, start: int) -> FloatArray:
    """For drawing: a window less a straight line in each row and unbroken piece, and 0 in gaps."""
    level = np.zeros_like(signal)
    for first, last in base.timeline.pieces():
        during = slice(max(0, first - start), max(0, last - start))
        if signal[:, during].size:
            level[:, during] = signal[:, during] - _resistant_line(signal[:, during])
    return level


def _resistant_line(signal: FloatArray) -> FloatArray:
    """Tukey's, through the medians of the outer thirds, which an artefact does not tilt."""
    samples = np.arange(signal.shape[1])
    x = samples[:: -(-len(samples) // _LINE_POINTS)]
    third, slope = -(-len(x) // 3), np.zeros((len(signal), 1))
    # Under a steep drift a median is just the middle sample, so the fit is repeated on the rest.
    for _ in range(3):
        rest = signal[:, x] - slope * x
        rise = np.median(rest[:, -third:], axis=1) - np.median(rest[:, :third], axis=1)
        slope += rise[:, None] / max(1, x[-third])
    height = np.median(signal[:, x] - slope * x, axis=1, keepdims=True)
    return np.asarray(height + slope * samples)
