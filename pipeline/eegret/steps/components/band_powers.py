"""The latest components' power in octave bands."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.numerics.gating import band_shares
from eegret.steps.context import Context
from eegret.steps.sampling import in_bins, sample_pieces

_BIN_S = 1.0
_MOST_S = 240
_STEADY = np.array([1.56, 1.51, 1.3, 1.18, 1.11, 1.04])[:, None]
"""In each band of steady noise: the mean of one-second powers over their 35% quantile."""


class BandPowers(NamedTuple):
    """Shape (bands, components), in units of each component's variance at the fit."""

    mean: FloatArray
    quiet: FloatArray
    """Between bursts."""
    brain_spectrum: FloatArray
    """Over the bands: the shape of `quiet` in the components that hold most of the signal."""
    eog: FloatArray
    """Each component's largest absolute correlation with an EOG channel below 8 Hz, or NaN."""


def band_powers(context: Context) -> BandPowers:
    base, name = context.base, context.latest_decomposition()
    replay, matrix = context.cleaned.sources(name)
    n = len(matrix)
    matrix = np.vstack([matrix / MICROVOLTS, np.eye(len(base.layout))[base.layout.eog]])
    pieces = context.cleaned.good_pieces()
    length = min(round(_BIN_S * base.sfreq), max(stop - start for start, stop in pieces))
    runs = sample_pieces([p for p in pieces if p[1] - p[0] >= length], base.sfreq, most_s=_MOST_S)
    bins = np.concatenate([in_bins(matrix @ replay.window(*run), length) for run in runs], axis=1)
    spectra, hz = fft.dct(bins, norm="ortho"), np.arange(length) * base.sfreq / (2 * length)
    shares = (band_shares(hz, base.sfreq) / length).astype(np.float32)
    powers = np.moveaxis(spectra[:n] ** 2 @ shares.T, -1, 0).astype(np.float64)
    quiet = np.maximum(np.quantile(powers, 0.35, axis=-1) * _STEADY, 1e-12)

    sizes = np.sum(context.decomposition.maps[replay.end.kept] ** 2, axis=0) * quiet[2:4].sum(
        axis=0
    )
    largest = quiet[:, sizes >= np.median(sizes)]
    slow = spectra[..., (hz >= 1) & (hz < 8)].reshape(len(spectra), -1)
    slow /= np.maximum(np.linalg.norm(slow, axis=1, keepdims=True), 1e-30)
    eog = np.abs(slow[:n] @ slow[n:].T).max(axis=1) if len(slow) > n else np.full(n, np.nan)
    return BandPowers(
        powers.mean(axis=-1), quiet, np.median(largest / largest[2:4].sum(axis=0), axis=1), eog
    )
