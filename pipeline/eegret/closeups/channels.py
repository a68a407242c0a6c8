"""A channel beside its neighbours, its interpolation, and the other channels' spectra."""

from typing import NamedTuple

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.cleaning import Cleaned
from eegret.closeups.excerpts import Excerpt, around, excerpt, kept_by_distance
from eegret.closeups.memory import Memory, rejections
from eegret.closeups.sampling import Sampled, good_windows
from eegret.closeups.spectra import decibels, drawn_band, mean_spectra
from eegret.numerics.covariance import correlation
from eegret.numerics.filters import cosine_band
from eegret.numerics.splines import spline_weights
from eegret.runs import Run
from eegret.values import Value

_N_NEIGHBOURS = 3
_FLAT_UV = 0.01


class ChannelSpectrum(Value):
    """In dB µV²/Hz. The median and the percentiles are of the other kept channels."""

    hz: list[float]
    own: list[float]
    median: list[float]
    low: list[float]
    """The 10th percentile."""
    high: list[float]
    """The 90th."""
    seconds: Sampled


class ChannelCloseup(Value):
    """All of it is filtered and referenced, with no repair, like the traces before cleaning."""

    target: str
    neighbours: list[str]
    excerpt: Excerpt
    """The channel, its interpolation from the other kept channels, and the neighbours."""
    likeness: float | None
    """Pearson's r of the channel and its interpolation in the excerpt, above 1 Hz. None if the
    channel is flat there, so that all it shows is the reference."""
    spectrum: ChannelSpectrum


class _Spectra(NamedTuple):
    hz: FloatArray
    power: FloatArray
    seconds: Sampled


def channel_closeup(
    cleaned: Cleaned, target: str, memory: Memory, *, moment_s: float | None = None
) -> ChannelCloseup:
    """By default the moment is the epoch in which the channel stands out most."""
    cleaned = cleaned.potentials
    base, place = cleaned.run.base, cleaned.run.targets.locate("channel", target)
    row, others = place.row, kept_by_distance(cleaned, place.row)
    start, stop = around(_loudest(cleaned.run, row) if moment_s is None else moment_s, base)
    signal = MICROVOLTS * cleaned.unrepaired().window(start, stop)
    interpolated = spline_weights(base.layout.kernel, others, np.array([row])) @ signal[others]
    pair, neighbours = np.vstack([signal[row], interpolated]), others[:_N_NEIGHBOURS]
    is_flat = MICROVOLTS * np.ptp(cleaned.replay([]).window(start, stop)[row]) < _FLAT_UV
    likeness = correlation(np.cov(cosine_band(pair, base.sfreq, 1, None)))[0, 1]

    state = frozenset(one for one in rejections(cleaned) if one[0] in ("channel", "epoch", "span"))
    hz, power, seconds = memory.recall("channel spectra", state, lambda: _spectra(cleaned))
    low, median, high = np.percentile(power[others], [10, 50, 90], axis=0)
    return ChannelCloseup(
        target=place.target,
        neighbours=[base.layout.names[other] for other in neighbours],
        excerpt=excerpt(np.vstack([pair, signal[neighbours]]), base, start),
        likeness=None if is_flat else float(likeness),
        spectrum=ChannelSpectrum(
            hz=hz.tolist(),
            own=decibels(power[row]),
            median=decibels(median),
            low=decibels(low),
            high=decibels(high),
            seconds=seconds,
        ),
    )


def _spectra(cleaned: Cleaned) -> _Spectra:
    base, replay = cleaned.run.base, cleaned.unrepaired()
    windows, seconds = good_windows(cleaned)
    total = np.zeros(())
    for window in windows:
        hz, power = mean_spectra(MICROVOLTS * replay.window(*window)[None], base.sfreq)
        total = total + power
    band = drawn_band(hz, base)
    return _Spectra(hz[band], total[:, band] / len(windows), seconds)


def _loudest(run: Run, row: int) -> float:
    before = run.uncleaned
    own = before.variance[:, before.rows == row].sum(axis=1)
    epoch = before.epochs[np.argmax(own / np.median(before.variance, axis=1).clip(min=1e-12))]
    return sum(run.base.epochs.extent(int(epoch))) / 2 / run.base.sfreq
