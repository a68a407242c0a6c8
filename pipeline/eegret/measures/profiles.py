"""One pass over a set of epochs, for the numbers behind every measure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft
from scipy.signal.windows import hann

from eegret.arrays import MICROVOLTS, FloatArray, IntArray, Real
from eegret.epoching import EpochGrid
from eegret.measures.band import LEFT_OUT_HZ, Band, within
from eegret.numerics.features import global_field_power
from eegret.numerics.filters import from_cosine_spectrum
from eegret.signals import Signal

LIMIT_UV = 30.0
_SME_WINDOW_S = (0.3, 0.5)


@dataclass(frozen=True)
class Profile:
    """In µV and the average reference. All but `spectrum` and `average` are at 1 to 40 Hz."""

    epochs: IntArray
    rows: IntArray
    variance: FloatArray
    """Epochs by channels."""
    window_mean: FloatArray
    """Each trial's baselined mean over `sme_window`, epochs by channels."""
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
    """The mean epoch, baselined, shape (channels, samples)."""
    banded_average: FloatArray


def profile_uncleaned(signal: Signal) -> Profile:
    """Of every epoch that has signal throughout."""
    grid = signal.epochs
    whole = np.flatnonzero([not signal.timeline.flaw(*grid.extent(e)) for e in range(len(grid))])

    def cut(epochs: IntArray) -> FloatArray:
        return np.stack([signal.window(*grid.extent(epoch)) for epoch in epochs])

    return profile(signal, cut, Band(signal, signal.window), whole, signal.layout.scalp)


def profile(
    base: Signal,
    cut: Callable[[IntArray], FloatArray],
    band: Band,
    epochs: IntArray,
    rows: IntArray,
) -> Profile:
    """Of `rows` in `epochs`. `cut` gives some of those epochs, with all channels and in volts."""
    grid = base.epochs
    window = sme_window(grid)
    by_epoch: list[tuple[ArrayLike, ...]] = []
    power, spectrum, total, banded_total = (np.zeros(()) for _ in range(4))
    for group in base.epoch_groups(epochs):
        batch = cut(group)
        eeg = MICROVOLTS * batch[:, rows]
        eeg -= eeg.mean(axis=1, keepdims=True)
        total = total + eeg.sum(axis=0)
        spectrum = spectrum + _periodograms(eeg, grid.sfreq) / len(rows)

        freqs, coefficients = band.coefficients(batch, group, rows)
        banded = from_cosine_spectrum(coefficients)
        judged = from_cosine_spectrum(coefficients * ~within(freqs, LEFT_OUT_HZ))
        power = power + np.vecdot(judged, judged).sum(axis=0, dtype=np.float64)
        banded_total = banded_total + banded.sum(axis=0, dtype=np.float64)
        by_epoch.append(
            (
                np.vecdot(banded, banded) / grid.length,
                banded[..., window].mean(axis=-1) - _baseline(banded, grid)[..., 0],
                global_field_power(banded).mean(axis=-1),
                np.mean(np.abs(judged) > LIMIT_UV, axis=(1, 2)),
                np.mean(global_field_power(judged) > LIMIT_UV, axis=-1),
            )
        )
    variance, means, gfp, values, times = (
        np.concatenate(parts, dtype=np.float64) for parts in zip(*by_epoch, strict=True)
    )
    n = len(epochs)
    return Profile(
        epochs=epochs,
        rows=rows,
        variance=variance,
        window_mean=means,
        gfp=gfp,
        high_values=values,
        high_times=times,
        channel_sd=np.sqrt(power / (n * grid.length)),
        spectrum=spectrum / n,
        average=(total - _baseline(total, grid)) / n,
        banded_average=banded_total / n,
    )


def _periodograms(eeg: FloatArray, sfreq: float) -> FloatArray:
    """The sum of all epochs' and channels' one-sided Hann periodograms."""
    n = eeg.shape[-1]
    taper = hann(n, sym=False)
    tapered = (eeg - eeg.mean(axis=-1, keepdims=True)).astype(np.float32).reshape(-1, n)
    tapered *= taper.astype(np.float32)
    parts = fft.rfft(tapered).view(np.float32)
    power = np.einsum("ij,ij->j", parts, parts, dtype=np.float64).reshape(-1, 2).sum(axis=1)
    power[1 : (n + 1) // 2] *= 2
    return np.asarray(power / (sfreq * (taper @ taper)))


def sme_window(grid: EpochGrid) -> slice:
    """300 to 500 ms, as far as the epoch reaches; its last quarter if it has none of that."""
    inside = np.flatnonzero(within(grid.times, _SME_WINDOW_S))
    if inside.size < 2:
        return slice(grid.length * 3 // 4, grid.length)
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _baseline(epochs: NDArray[Real], grid: EpochGrid) -> NDArray[Real]:
    if grid.baseline is None:
        return np.zeros_like(epochs[..., :1])
    return np.asarray(epochs[..., slice(*grid.baseline)].mean(axis=-1, keepdims=True))
