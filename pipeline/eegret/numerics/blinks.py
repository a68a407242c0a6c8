"""CTAP's blink detector, a modified EOGERT, and its blink template (Cowley et al. 2017)."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.signal import find_peaks, firwin, oaconvolve
from scipy.special import ndtri

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.numerics.mixtures import Mixture

Rule = Literal["em", "two_means", "quantile"]
Polarity = Literal["auto", "positive", "negative"]

_FILTER_S = 0.3
_ITERATIONS = 100
_QUANTILE = 0.99999
_MIN_WAVES = 20
# Without a floor, a class of one wave shrinks to no width at all.
_LEAST_SD = 1e-6


class Waves(NamedTuple):
    """Each rise of a signal that a fall follows. Times are sample numbers."""

    peaks: IntArray
    lengths: IntArray
    """From the steepest rise to the steepest fall."""
    steepness: FloatArray
    """The criterion D, in the signal's unit per second: twice the lesser of the two slopes."""


class Blinks(NamedTuple):
    waves: Waves
    is_blink: BoolArray
    """For each wave."""
    sign: int
    """1 if blinks are positive in the signal, −1 if negative."""
    separation: float
    """How many of the lower Gaussian's SDs the upper class's median lies above its mean.

    Two classes are fitted to any signal, so below about 5 the upper one is not blinks.
    """

    @property
    def peaks(self) -> IntArray:
        return self.waves.peaks[self.is_blink]


def find_blinks(
    signal: FloatArray,
    sfreq: float,
    *,
    rule: Rule = "em",
    polarity: Polarity = "auto",
    pieces: Sequence[tuple[int, int]] | None = None,
    among: BoolArray | None = None,
) -> Blinks:
    """Find the waves in which a steep rise meets a steep fall. Check the result's `separation`.

    Parameters
    ----------
    signal
        The vertical EOG or a frontal channel, in any unit, shape (samples,).
    rule
        A blink is a wave that the upper of two Gaussians explains better (`em`), that is in the
        upper of two clusters (`two_means`), or that is beyond the lower Gaussian's 99.999%
        quantile (`quantile`).
    polarity
        The sign of a blink. `auto` takes the one that has the steeper waves.
    pieces
        The start and stop of each unbroken piece; by default the signal is one.
    among
        The samples whose waves the classes are fitted to; by default all.
    """
    pieces = [(0, len(signal))] if pieces is None else pieces
    among = np.ones(len(signal), dtype=bool) if among is None else among
    signs = {"auto": (1, -1), "positive": (1,), "negative": (-1,)}[polarity]
    by_sign = {sign: find_waves(sign * signal, sfreq, pieces) for sign in signs}
    fitted = {sign: waves.steepness[among[waves.peaks]] for sign, waves in by_sign.items()}
    # The fourth power lets a few blinks outweigh the many small waves, which have either sign.
    sign = max(signs, key=lambda sign: np.sum(fitted[sign].clip(min=0) ** 4))
    waves, values = by_sign[sign], fitted[sign]
    if len(values) < _MIN_WAVES or np.ptp(values) == 0:
        return Blinks(waves, np.zeros(len(waves.peaks), dtype=bool), sign, 0.0)

    mixture = fit_two_gaussians(values)
    mean, sd = mixture.means[0], np.sqrt(mixture.variances[0])
    is_blink = (mixture.shares(waves.steepness)[:, 1] > 0.5) & (waves.steepness > mean)
    upper = waves.steepness[is_blink & among[waves.peaks]]
    separation = float((np.median(upper) - mean) / sd) if upper.size else 0.0
    if rule == "two_means":
        is_blink = waves.steepness > two_means_cut(values)
    elif rule == "quantile":
        is_blink = waves.steepness > mean + ndtri(_QUANTILE) * sd
    return Blinks(waves, is_blink, sign, separation)


def find_waves(signal: FloatArray, sfreq: float, pieces: Sequence[tuple[int, int]]) -> Waves:
    """The upward waves of one channel, within each of its unbroken `pieces`."""
    kernel = _smoothing_kernel(sfreq)
    reach = len(kernel) // 2
    peaks, lengths, steepness = [], [], []
    for start, stop in pieces:
        piece = signal[start:stop]
        padded = np.pad(piece - piece[0], reach, mode="reflect", reflect_type="odd")
        slope = sfreq * np.diff(oaconvolve(padded, kernel, mode="valid"))
        rises, falls = find_peaks(slope)[0], find_peaks(-slope)[0]
        for rise, following in zip(rises, np.searchsorted(falls, rises), strict=True):
            if following < len(falls):
                fall = falls[following]
                a, b = slope[rise], slope[fall]
                peaks.append(start + rise + piece[rise : fall + 2].argmax())
                lengths.append(fall - rise)
                steepness.append(a - b - abs(a + b))
    return Waves(np.array(peaks, np.intp), np.array(lengths, np.intp), np.array(steepness))


def fit_two_gaussians(values: FloatArray) -> Mixture:
    """By 100 rounds of expectation maximisation, from CTAP's start. The lower mean is first."""
    spread = np.ptp(values)
    means = np.array([np.abs(values).min(), values.max()])
    mixture = Mixture(np.full(2, 0.5), means, np.full(2, spread**2 / 4))
    for _ in range(_ITERATIONS):
        mixture = mixture.refitted(values, min_variance=(_LEAST_SD * spread) ** 2)
    order = np.argsort(mixture.means)
    return Mixture(*(field[order] for field in mixture))


def two_means_cut(values: FloatArray) -> float:
    """The boundary of the best two clusters. On a line, every cut can be tried."""
    ordered = np.sort(values)
    below = np.arange(1, len(values))
    sums = np.cumsum(ordered - ordered.mean())[:-1]
    best = int(np.argmax(sums**2 / (below * (len(values) - below)))) + 1
    return float(ordered[:best].mean() + ordered[best:].mean()) / 2


def template_angles(maps: FloatArray, template: FloatArray) -> FloatArray:
    """The angle, 0 to π/2 radians, between `template` and each column of `maps`.

    Both lose their mean over the channels first, so that the reference doesn't matter.
    """
    maps, template = maps - maps.mean(axis=0), template - template.mean()
    sizes = np.linalg.norm(maps, axis=0) * np.linalg.norm(template)
    cosines = np.divide(np.abs(template @ maps), sizes, out=np.zeros_like(sizes), where=sizes > 0)
    return np.asarray(np.arccos(cosines.clip(max=1)))


def _smoothing_kernel(sfreq: float) -> FloatArray:
    """A 0.5 Hz high-pass and a 5 Hz low-pass, each forward and backward, as one kernel."""
    order = int(_FILTER_S * sfreq)
    taps = order + order % 2 + 1
    once = np.convolve(firwin(taps, 0.5, pass_zero=False, fs=sfreq), firwin(taps, 5, fs=sfreq))
    return np.convolve(once, once)
