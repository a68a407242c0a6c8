"""The values by which CTAP judges channels, epochs and components (Cowley et al. 2017)."""

import numpy as np
from mne.time_frequency import psd_array_multitaper

from eegret.arrays import BoolArray, FloatArray

_NO_POWER = 1e-30
"""In V² or V²/Hz: far below any amplifier's noise, and it keeps a flat channel's log finite."""


def log_relative_variance(variances: FloatArray, among: BoolArray) -> FloatArray:
    """ln(variance / the median variance of the channels `among`), from variances in V²."""
    variances = variances.clip(min=_NO_POWER)
    return np.asarray(np.log(variances / np.median(variances[among])))


def decibels(power: FloatArray) -> FloatArray:
    """From V²/Hz to dB, with 1 µV²/Hz as 0."""
    return np.asarray(10 * np.log10(power.clip(min=_NO_POWER)) + 120)


def multitaper_db(epochs: FloatArray, sfreq: float) -> FloatArray:
    """The spectrum along the last axis in dB, by 7 Slepian tapers, at the FFT's frequencies."""
    return decibels(psd_array_multitaper(epochs, sfreq, normalization="full", verbose="error")[0])


def burst_share(frame_variances: FloatArray, *, limit_sd: float = 2.0) -> FloatArray:
    """The share of each signal's variance that is in frames with over `limit_sd` times its SD.

    `frame_variances` has shape (frames, signals). The share of *frames* would be of no use, since
    it can never pass 1 / `limit_sd`².
    """
    usual = frame_variances.mean(axis=0)
    in_bursts = np.mean(frame_variances * (frame_variances > limit_sd**2 * usual), axis=0)
    return np.asarray(np.divide(in_bursts, usual, out=np.zeros_like(usual), where=usual > 0))
