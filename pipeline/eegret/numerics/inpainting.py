"""Finding and inpainting faults of single channels (de Cheveigné & Arzounian 2018)."""

from dataclasses import dataclass

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.numerics.masks import Mask, sample_weights
from eegret.numerics.projection import project


@dataclass(frozen=True)
class Inpainted:
    signal: FloatArray
    left: BoolArray
    """Masked samples that are unchanged, for want of a valid channel or of samples to fit on."""


@dataclass(frozen=True)
class Outliers:
    mask: BoolArray
    """True where a sample is valid."""
    prediction: FloatArray
    """Of every sample from the other channels, and NaN where none could be made."""
    limit: float
    """The distance from the prediction that `threshold` stands for, in the signal's unit."""
    score: float
    """The share of the valid samples' energy that the prediction leaves."""
    converged: bool


def inpaint(
    signal: FloatArray,
    mask: Mask,
    *,
    n_predictors: int = 20,
    positions: FloatArray | None = None,
    rare_samples: int = 0,
) -> Inpainted:
    """Estimate masked samples from the channels valid at the time (de Cheveigné & Arzounian 2018).

    Each regression is fitted on all the samples at which the channel and its predictors are
    valid. Valid samples come back bit for bit. A channel that is bad throughout has nothing to
    fit on, and needs splines.

    Give it signals in their recording reference. A reference that includes the faulty channel puts
    the fault into the predictors, which then rebuild it: wholly, in the average reference of up to
    `n_predictors` + 1 channels. The recipe step `inpaint` has no such limit.

    Parameters
    ----------
    signal
        Shape (channels, samples). Samples that are not finite count as masked.
    mask
        Of the same shape: 0 or false where a sample is corrupt. Any other weight counts as valid.
    n_predictors
        How many of the best-ranked valid channels are used.
    positions
        Shape (channels, 3), to rank the channels by distance and not by absolute correlation.
    rare_samples
        The paper's shortcut. A set of predictors that serves no more samples than this is not
        fitted, and they are interpolated along time, across at most 100. NoiseTools uses 2.
    """
    valid = sample_weights(signal, mask) > 0
    prediction = project(
        signal,
        valid,
        ~valid,
        n_predictors=n_predictors,
        positions=positions,
        rare_samples=rare_samples,
    )
    unchanged = np.isnan(prediction)
    return Inpainted(np.where(unchanged, signal, prediction), unchanged & ~valid)


def find_outliers(
    signal: FloatArray,
    mask: Mask | None = None,
    *,
    threshold: float = 1.0,
    n_predictors: int = 10,
    max_passes: int = 10,
    min_limit: FloatArray | float = 0.0,
    positions: FloatArray | None = None,
    rare_samples: int = 0,
) -> Outliers:
    """Mask the samples that the other channels do not predict (de Cheveigné & Arzounian 2018).

    Each pass fits the predictions on the samples that are valid so far, and judges all samples
    again. Faults that channels share, such as blinks and the mains, are predicted and so pass.
    So do all faults in the average reference of up to `n_predictors` + 1 channels.

    Parameters
    ----------
    signal
        Shape (channels, samples), detrended, and from one type of sensor.
    mask
        The first guess. Masked samples may return, unless they are not finite.
    threshold
        In SDs of the signal or of its prediction, whichever is less, pooled over all channels.
    max_passes
        The mask need not settle.
    min_limit
        Not in the paper. Mask nothing this near its prediction, in the signal's unit: one value,
        or one for each channel. It spares channels that have few or distant neighbours.
    n_predictors, positions, rare_samples
        As for `inpaint`.
    """
    valid = sample_weights(signal, mask) > 0
    if threshold <= 0 or max_passes < 1:
        raise ValueError(
            f"threshold and max_passes must be above 0, got {threshold} and {max_passes}."
        )
    for _ in range(max_passes):
        prediction = project(
            signal,
            valid,
            np.ones_like(valid),
            n_predictors=n_predictors,
            positions=positions,
            rare_samples=rare_samples,
        )
        predicted = ~np.isnan(prediction)
        if not (judged := valid & predicted).any():
            return Outliers(valid, prediction, np.nan, np.nan, converged=False)
        limit = threshold * float(min(signal[valid].std(), prediction[judged].std()))
        error = np.abs(signal - prediction)
        near = (error < np.maximum(limit, np.reshape(min_limit, (-1, 1)))) | (error == 0)
        # With no prediction there is nothing to change a sample's verdict.
        before, valid = valid, np.where(predicted, near, valid)
        if converged := np.array_equal(before, valid):
            break
    judged = valid & predicted
    energy = float(np.sum(signal[judged] ** 2))
    score = float(np.sum(error[judged] ** 2)) / energy if energy else np.nan
    return Outliers(valid, prediction, limit, score, converged)
