"""The mask that the robust routines share, and the reference that it gives.

A mask has the signal's shape, channels by samples: 1 or true where a sample is valid, and 0 or
false where it is corrupt. Fits and means also take weights in between.
"""

from dataclasses import dataclass

import numpy as np

from eegret.arrays import BoolArray, FloatArray

Mask = FloatArray | BoolArray


def sample_weights(signal: FloatArray, mask: Mask | None) -> FloatArray:
    """A new array with a weight for every sample, which is 0 where the signal is not finite."""
    if signal.ndim != 2 or not signal.size:
        raise ValueError(f"signal must have the shape (channels, samples), got {signal.shape}.")
    weights = np.asarray(1.0 if mask is None else mask, dtype=np.float64)
    if weights.shape not in ((), signal.shape, signal.shape[1:]):
        raise ValueError(
            f"mask must have the shape {signal.shape} or {signal.shape[1:]}, got {weights.shape}."
        )
    if not np.all((weights >= 0) & (weights <= 1)):
        raise ValueError("mask must hold weights from 0 (corrupt) to 1 (valid).")
    return np.where(np.isfinite(signal), weights, 0.0)


@dataclass(frozen=True)
class Rereferenced:
    signal: FloatArray
    reference: FloatArray
    """What was subtracted, shape (samples,)."""
    left: BoolArray
    """The samples at which no channel was valid, so that nothing was subtracted."""


def robust_rereference(signal: FloatArray, mask: Mask) -> Rereferenced:
    """Subtract the mean of the channels valid at each time (de Cheveigné & Arzounian 2018).

    A masked glitch then stays on its own channel. The reference can jump a little where the mask
    changes. `signal` and `mask` have the shape (channels, samples); the mask may be graded.
    """
    weights = sample_weights(signal, mask)
    total = weights.sum(axis=0)
    summed = np.sum(weights * np.where(weights > 0, signal, 0), axis=0)
    reference = np.divide(summed, total, out=np.zeros_like(total), where=total > 0)
    return Rereferenced(signal - reference, reference, total == 0)
