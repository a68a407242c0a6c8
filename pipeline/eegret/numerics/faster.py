"""FASTER's measures and its decision rule (Nolan et al. 2010), numbered as in the paper."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.signal import welch

from eegret.arrays import BoolArray, FloatArray

_QUADRATIC_TERMS = 3
# A spread this small beside the values themselves is rounding, not a difference.
_ROUNDING = 1e-12


class Norm(NamedTuple):
    """What each item's value is expected to be, and the spread around that."""

    expected: FloatArray
    spread: FloatArray

    def z(self, values: FloatArray) -> FloatArray:
        """The distance in spreads. It is 0 for an undefined value, and where there is no spread."""
        defined = np.isfinite(values) & (self.spread > 0)
        return np.divide(values - self.expected, self.spread, np.zeros(values.shape), where=defined)


def fit_norm(
    values: FloatArray,
    among: BoolArray | None = None,
    *,
    angles: FloatArray | None = None,
    around_median: bool = False,
) -> Norm:
    """The mean and the sample SD of the finite `values` that are `among` the items, in one pass.

    Parameters
    ----------
    values
        The items lie along the last axis. Both results have this shape.
    among
        The items that set the norm; by default all.
    angles
        Each channel's angle from the reference electrode. Channels near it carry less signal, so
        a least-squares quadratic in the angle is then part of the expected value.
    around_median
        Take the median, and the root mean square distance from it, as SCADS does.
    """
    expected, spread = np.zeros(values.shape), np.zeros(values.shape)
    for index in np.ndindex(values.shape[:-1]):
        row = values[index]
        used = np.isfinite(row) if among is None else np.isfinite(row) & among
        if used.sum() < 2:
            continue
        trend = np.zeros(len(row))
        if angles is not None and used.sum() > _QUADRATIC_TERMS:
            powers = np.vander(angles, _QUADRATIC_TERMS)
            trend = powers @ np.linalg.lstsq(powers[used], row[used])[0]
        rest = (row - trend)[used]
        centre = np.median(rest) if around_median else rest.mean()
        size = np.sqrt(np.mean((rest - centre) ** 2)) if around_median else rest.std(ddof=1)
        expected[index] = trend + centre
        spread[index] = size if size > _ROUNDING * np.abs(row[used]).max() else 0
    return Norm(expected, spread)


def fewest_items(z_limit: float) -> int:
    """How many items it takes for one to pass `z_limit`, since z cannot exceed (n − 1)/√n."""
    return int(((z_limit + np.sqrt(z_limit**2 + 4)) / 2) ** 2) + 1


def mean_correlation(r: FloatArray, among: BoolArray) -> FloatArray:
    """Each channel's mean absolute correlation with the others `among` the channels (1)."""
    others = among & ~np.eye(len(r), dtype=bool)
    return np.asarray(np.sum(np.abs(r) * others, axis=1) / others.sum(axis=1))


def hurst_exponent(signal: FloatArray) -> FloatArray:
    """The Hurst exponent along the last axis, from second differences (Nolan et al. 2010).

    White noise gives 0, a random walk 0.5, and a constant NaN.
    """
    return _hurst(_curvatures(signal))


def pooled_hurst_exponent(parts: Iterable[FloatArray]) -> FloatArray:
    """The same over `parts` of shape (channels, samples) or (epochs, channels, samples) (3, 10)."""
    sums = [_curvatures(part).reshape(2, -1, part.shape[-2]).sum(axis=1) for part in parts]
    return _hurst(np.sum(sums, axis=0))


def median_step(signal: FloatArray) -> FloatArray:
    """The median absolute difference between neighbouring samples (11, 13)."""
    return np.asarray(np.median(np.abs(np.diff(signal)), axis=-1))


def mean_shift(means: FloatArray, among: BoolArray) -> FloatArray:
    """How far the `means`, shape (epochs, channels), lie from those `among` the epochs (5, 15)."""
    return np.asarray(np.abs(means - means[among].mean(axis=0)))


def spectral_slope(
    batches: Iterable[FloatArray], sfreq: float, *, band_hz: tuple[float, float]
) -> FloatArray | None:
    """Each channel's mean slope across `band_hz`, in dB/Hz, or None with under two bins in it (9).

    `batches` have shape (epochs, channels, samples). The spectrum is Welch's, from half-overlapped
    Hamming windows of 1 s, or of the whole epoch if that is shorter.
    """
    power = np.zeros(())
    for batch in batches:
        length = min(round(sfreq), batch.shape[-1])
        frequencies, spectra = welch(batch, sfreq, window="hamming", nperseg=length)
        inside = (band_hz[0] <= frequencies) & (frequencies <= band_hz[1])
        if inside.sum() < 2:
            return None
        power = power + spectra[..., inside].sum(axis=0)
    return np.asarray(np.diff(10 * np.log10(power)).mean(axis=-1) / frequencies[1])


def _curvatures(signal: FloatArray) -> FloatArray:
    """The sums of squared second differences over one sample and over two, stacked."""
    twice = 2 * signal[..., 2:-2]
    near = signal[..., 3:-1] - twice + signal[..., 1:-3]
    far = signal[..., 4:] - twice + signal[..., :-4]
    return np.stack([np.vecdot(near, near), np.vecdot(far, far)])


def _hurst(curvatures: FloatArray) -> FloatArray:
    near, far = np.where(curvatures > 0, curvatures, np.nan)
    return np.asarray(0.5 * np.log2(far / near))
