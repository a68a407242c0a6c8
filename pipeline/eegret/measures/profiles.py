"""The numbers behind every measure of a set of epochs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from eegret.arrays import FloatArray, IntArray, Single
from eegret.chain.links import Link
from eegret.chain.replay import Replay
from eegret.epoching import EpochGrid
from eegret.measures.band import LEFT_OUT_HZ, within
from eegret.measures.batches import Batch, over_batches, referenced
from eegret.numerics.short_spectra import (
    cosine_coefficients,
    from_cosine_coefficients,
    summed_periodograms,
)
from eegret.signals import Signal
from eegret.targets import Targets
from eegret.verdicts import Rejected

LIMIT_UV = 30.0
_SME_WINDOW_S = (0.3, 0.5)
_BY_EPOCH = ("variance", "window_mean", "gfp", "high_values", "high_times")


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
    """Each resting epoch's mean. An ERP has NaN: its GFP is that of `average`."""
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
    untouched = Link(signal, {}, Rejected.by([], Targets(signal, {})), np.eye(len(signal.layout)))
    parts = over_batches(
        lambda batch: profile(grid, batch), Replay([], untouched), whole, signal.layout.scalp, 1
    )
    return joined(parts)


def profile(grid: EpochGrid, batch: Batch) -> Profile:
    coefficients, left_out = batch.coefficients, batch.band.part(LEFT_OUT_HZ)
    eeg = referenced(batch.volts)
    n_epochs, n_rows, length = eeg.shape
    without_alpha = coefficients.copy()
    without_alpha[..., left_out] = 0
    judged = batch.band.waves(without_alpha)
    if grid.is_erp:
        gfp = np.full(n_epochs, np.nan)
    else:
        gfp = _sd_across_channels(batch.band.waves(coefficients)).mean(axis=-1, dtype=np.float64)

    baseline, window = _averaging(grid.baseline and slice(*grid.baseline), length), sme_window(grid)
    weights = (_averaging(window, length) - baseline).astype(np.float32)
    window_mean = coefficients @ cosine_coefficients(weights, coefficients.shape[-1])
    average = eeg.mean(axis=0) + batch.levels
    power = np.vecdot(without_alpha, without_alpha).mean(axis=0, dtype=np.float64) / length
    return Profile(
        epochs=batch.epochs,
        rows=batch.rows,
        variance=np.vecdot(coefficients, coefficients).astype(np.float64) / length,
        window_mean=window_mean.astype(np.float64),
        gfp=gfp,
        high_values=np.array([np.count_nonzero(abs(e) > LIMIT_UV) / e.size for e in judged]),
        high_times=np.mean(_sd_across_channels(judged) > LIMIT_UV, axis=-1),
        channel_sd=np.sqrt(power),
        spectrum=summed_periodograms(eeg, grid.sfreq) / (n_epochs * n_rows),
        average=average - (average @ baseline)[:, None],
        banded_average=from_cosine_coefficients(coefficients.mean(axis=0), length).astype(float),
    )


def joined(parts: Iterable[Profile]) -> Profile:
    """One profile from those of several batches."""
    listed: dict[str, list[FloatArray]] = {name: [] for name in _BY_EPOCH}
    epochs, sums = [], [np.zeros(())] * 4
    for part in parts:
        epochs.append(part.epochs)
        for name, values in listed.items():
            values.append(getattr(part, name))
        means = (part.channel_sd**2, part.spectrum, part.average, part.banded_average)
        sums = [total + len(part.epochs) * mean for total, mean in zip(sums, means, strict=True)]
    power, spectrum, average, banded_average = (total / sum(map(len, epochs)) for total in sums)
    return Profile(
        epochs=np.concatenate(epochs),
        rows=part.rows,
        **{name: np.concatenate(values) for name, values in listed.items()},
        channel_sd=np.sqrt(power),
        spectrum=spectrum,
        average=average,
        banded_average=banded_average,
    )


def sme_window(grid: EpochGrid) -> slice:
    """300 to 500 ms, as far as the epoch reaches; its last quarter if it has none of that."""
    inside = np.flatnonzero(within(grid.times, _SME_WINDOW_S))
    if inside.size < 2:
        return slice(grid.length * 3 // 4, grid.length)
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _averaging(samples: slice | None, length: int) -> FloatArray:
    """The weights that give an epoch's mean over these samples, or 0 if there are none."""
    weights = np.zeros(length)
    if samples:
        weights[samples] = 1 / len(weights[samples])
    return weights


def _sd_across_channels(eeg: Single) -> Single:
    """In the average reference their mean is 0."""
    return np.asarray(np.sqrt(np.einsum("ect,ect->et", eeg, eeg) / eeg.shape[1]))
