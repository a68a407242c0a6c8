"""One pass over a set of epochs, for the numbers behind every measure."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.signal import periodogram

from eegret.arrays import MICROVOLTS, BoolArray, FloatArray, IntArray
from eegret.epoching import EpochGrid
from eegret.numerics.features import global_field_power
from eegret.numerics.filters import cosine_spectrum, from_cosine_spectrum
from eegret.signals import Signal

BAND_HZ = (1.0, 40.0)
# Strong alpha is no artefact, but would rate clean recordings with closed eyes as bad.
LEFT_OUT_HZ = (7.0, 14.0)
ALPHA_HZ = (8.0, 13.0)
LIMIT_UV = 30.0
_SME_WINDOW_S = (0.3, 0.5)


@dataclass(frozen=True)
class Profile:
    """In µV and the average reference. Two-dimensional arrays are epochs by channels."""

    epochs: IntArray
    rows: IntArray
    variance: FloatArray
    """Within `BAND_HZ`, like all below but `spectrum` and `average`."""
    alpha_power: FloatArray
    window_mean: FloatArray
    """Each trial's mean over `sme_window`."""
    gfp: FloatArray
    """Each epoch's mean."""
    high_values: FloatArray
    """Each epoch's share of values beyond `LIMIT_UV`, without `LEFT_OUT_HZ`."""
    high_times: FloatArray
    """Each epoch's share of samples whose SD across channels is beyond it."""
    channel_sd: FloatArray
    """Over all epochs, without `LEFT_OUT_HZ`."""
    spectrum: FloatArray
    """µV²/Hz: the mean of every epoch's and channel's Hann periodogram."""
    average: FloatArray
    """The mean epoch, shape (channels, samples)."""


def profile_uncleaned(signal: Signal) -> Profile:
    """Of every epoch that has signal throughout."""
    grid, scalp = signal.epochs, signal.layout.scalp
    whole = np.flatnonzero([not signal.timeline.flaw(*grid.extent(e)) for e in range(len(grid))])

    def cut(epochs: IntArray) -> FloatArray:
        batch = np.stack([signal.window(*grid.extent(epoch)) for epoch in epochs])
        return _less_baseline(batch, grid)

    return profile(map(cut, signal.epoch_groups(whole)), grid, whole, scalp)


def profile(
    batches: Iterable[FloatArray], grid: EpochGrid, epochs: IntArray, rows: IntArray
) -> Profile:
    """Of `rows` in `epochs`, which arrive in `batches` of all channels, in volts."""
    window = sme_window(grid)
    by_epoch: list[tuple[FloatArray, ...]] = []
    power, spectrum, total = np.zeros(()), np.zeros(()), np.zeros(())
    for batch in batches:
        eeg = MICROVOLTS * batch[:, rows]
        eeg -= eeg.mean(axis=1, keepdims=True)
        total = total + eeg.sum(axis=0)
        spectrum = spectrum + periodogram(eeg, grid.sfreq, "hann")[1].mean(axis=1).sum(axis=0)

        freqs, coefficients = cosine_spectrum(eeg, grid.sfreq)
        coefficients *= _within(freqs, BAND_HZ)
        banded = from_cosine_spectrum(coefficients)
        judged = from_cosine_spectrum(coefficients * ~_within(freqs, LEFT_OUT_HZ))
        power = power + np.vecdot(judged, judged).sum(axis=0)
        alpha = coefficients[..., _within(freqs, ALPHA_HZ)]
        by_epoch.append(
            (
                np.vecdot(banded, banded) / grid.length,
                np.vecdot(alpha, alpha) / grid.length,
                _less_baseline(banded, grid)[..., window].mean(axis=-1),
                global_field_power(banded).mean(axis=-1),
                np.mean(np.abs(judged) > LIMIT_UV, axis=(1, 2)),
                np.mean(global_field_power(judged) > LIMIT_UV, axis=-1),
            )
        )
    variance, alpha, means, gfp, values, times = map(np.concatenate, zip(*by_epoch, strict=True))
    n = len(epochs)
    channel_sd = np.sqrt(power / (n * grid.length))
    return Profile(
        epochs,
        rows,
        variance,
        alpha,
        means,
        gfp,
        values,
        times,
        channel_sd,
        spectrum / n,
        total / n,
    )


def band_limited(signal: FloatArray, sfreq: float) -> FloatArray:
    freqs, coefficients = cosine_spectrum(signal, sfreq)
    return from_cosine_spectrum(coefficients * _within(freqs, BAND_HZ))


def sme_window(grid: EpochGrid) -> slice:
    """300 to 500 ms, as far as the epoch reaches; its last quarter if it has none of that."""
    inside = np.flatnonzero(_within(grid.times, _SME_WINDOW_S))
    if inside.size < 2:
        return slice(grid.length * 3 // 4, grid.length)
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _within(values: FloatArray, limits: tuple[float, float]) -> BoolArray:
    """From the value nearest to one limit to that nearest to the other, on an even grid, not 0."""
    half_step = float(values[1] - values[0]) / 2
    return (values > max(0, limits[0] - half_step)) & (values < limits[1] + half_step)


def _less_baseline(batch: FloatArray, grid: EpochGrid) -> FloatArray:
    """With no baseline, the whole epoch serves as one."""
    during = slice(*grid.baseline) if grid.baseline else slice(None)
    return np.asarray(batch - batch[..., during].mean(axis=-1, keepdims=True))
