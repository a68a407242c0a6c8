"""Bursts of power in a band, within epochs."""

import numpy as np
from scipy import fft

from eegret.arrays import BoolArray, FloatArray, Single
from eegret.numerics.predictability import precision

_STEP_S = 0.25


def band_envelopes(
    epochs: Single, sfreq: float, slow_hz: tuple[float, float], fast_hz: tuple[float, float]
) -> tuple[Single, Single]:
    """Two bands of (epochs, channels, samples) in the average reference, in steps of 0.25 s.

    Each has shape (epochs, channels, steps, values). The slow band keeps its values, shifted down
    to 0 Hz so that it needs few. Of the fast band, each step keeps only its RMS.
    """
    length = epochs.shape[-1]
    spectra = fft.dct(epochs - epochs.mean(axis=1, keepdims=True), norm="forward")
    n_steps = max(2, round(length / (_STEP_S * sfreq)))

    def waves(band_hz: tuple[float, float]) -> Single:
        low, high = (min(round(hz * 2 * length / sfreq), length) for hz in band_hz)
        low = min(max(low, 1), length - 1)
        size = -(-max(high - low, 1) // n_steps) * n_steps
        shifted = fft.idct(spectra[..., low : max(high, low + 1)], n=size, norm="forward")
        return np.asarray(shifted.reshape(*epochs.shape[:2], n_steps, -1))

    return waves(slow_hz), np.linalg.norm(waves(fast_hz), axis=-1, keepdims=True)


def unshared(band: Single, among: BoolArray) -> Single:
    """Each channel less its prediction from the others, as learnt in the quieter epochs `among`."""
    flat = band.reshape(*band.shape[:2], -1)
    powers = np.vecdot(flat, flat).sum(axis=1)
    quiet = np.hstack(list(flat[among & (powers <= np.quantile(powers[among], 0.8))])).astype(float)
    covariance = quiet @ quiet.T / quiet.shape[1]
    # With few samples for each channel, the fit would flatter the epochs that it was learnt in.
    loading = max(0.01, 5 * (len(quiet) / quiet.shape[1]) ** 2)
    matrix = precision(covariance, noise=loading * np.trace(covariance) / len(quiet) + 1e-20)
    return np.asarray(matrix.astype(np.float32) @ flat).reshape(band.shape)


def burst_ratios(band: Single, among: BoolArray, *, share: float) -> FloatArray:
    """The power that `share` of the channels reach in each epoch's worst two steps.

    It is a multiple of each channel's usual power `among` the epochs.
    """
    steps = np.vecdot(band, band)
    powers = steps[..., 1:] + steps[..., :-1]
    usual = np.maximum(np.median(powers[among].mean(axis=-1), axis=0), np.float32(1e-30))
    return np.asarray(np.quantile(powers / usual[:, None], 1 - share, axis=1).max(axis=-1), float)
