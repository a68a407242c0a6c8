"""Finding bad channels by how well the others predict them, the worst first."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import fft

from eegret.arrays import BoolArray, FloatArray, Single
from eegret.numerics.outliers import upper_limit
from eegret.numerics.predictability import LOADING, precision

SLOW_HZ = (2.0, 20.0)
FAST_HZ = (20.0, 100.0)
_WHITE = 6
"""White noise has about this many times as much power in the fast band as in the slow one."""


class Rule(NamedTuple):
    """A limit lies `z` robust SDs above the median on a log scale, but within these bounds."""

    lowest: float
    highest: float
    over_median: float
    near_eyes: float
    """Multiplies the limit next to the eyes, whose own signals few electrodes see."""


RULES = {
    "own_noise": Rule(0.1, 2.0, 6, 2),
    "own_hiss": Rule(0.25, 8.0, 5, 1),
    "own_fast_noise": Rule(5.0, 15.0, 8, 2),
    "misfit": Rule(0.4, 4.0, 5, 1),
}
BRIDGE = ("separation", "foreign_share", "spline_gain")
"""A bridged channel is bad if it carries its partner's signal, and a spline would do better."""
_BRIDGED = 0.04
_FOREIGN = 0.2
_SPLINE_GAIN = 1.5
_RIDGE = 1e-5


class Score(NamedTuple):
    value: float
    limit: float
    typical: float

    @property
    def margin(self) -> float:
        """On a log scale, where a typical channel has −1."""
        return float(
            np.log(max(self.value, 1e-12) / self.limit) / np.log(self.limit / self.typical)
        )


class Bands(NamedTuple):
    """Covariances over the quieter half of a recording."""

    slow: FloatArray
    fast: FloatArray


def quiet_covariances(bins: Single, sfreq: float) -> Bands:
    """From shape (channels, bins, samples). Blinks and bursts fall into the other half."""
    n_channels, _, length = bins.shape
    hz = np.arange(length) * sfreq / (2 * length)
    spectra = fft.dct(bins, norm="ortho")
    middle = np.median(np.vecdot(spectra[..., 2:], spectra[..., 2:]), axis=1)
    spectra -= spectra[middle <= np.quantile(middle, 0.75)].mean(axis=0)
    powers = np.vecdot(spectra[..., 2:], spectra[..., 2:])
    unrest = (powers / np.maximum(np.median(powers, axis=1, keepdims=True), 1e-30)).max(axis=0)
    quiet = spectra[:, unrest <= np.median(unrest)]

    def covariance(low: float, high: float) -> FloatArray:
        band = quiet[..., (low <= hz) & (hz < high)].reshape(n_channels, -1).astype(np.float64)
        return np.asarray(band @ band.T / (quiet.shape[1] * length))

    return Bands(covariance(*SLOW_HZ), covariance(*FAST_HZ))


def judge_channels(
    bands: Bands, kernel: FloatArray, kept: BoolArray, near_eyes: BoolArray, *, z_limit: float
) -> list[Mapping[str, Score]]:
    """Each channel's scores against the good channels, which are found among the `kept`.

    `kernel` is the spherical spline's between the channels.
    """
    good, bridges = kept.copy(), _bridges(bands.slow, kept)
    is_suspect = np.array([score.margin > 0 for score, _ in bridges])
    if (good & ~is_suspect).sum() >= kept.sum() / 2:
        good &= ~is_suspect
    while True:
        scores = _scores(bands, kernel, good, near_eyes, z_limit)
        worst = np.array([max(s.value / s.limit for s in own.values()) for own in scores]) * good
        if worst.max() <= 1 or good.sum() <= kept.sum() / 2:
            break
        good[worst.argmax()] = False

    spline = _error_weights(kernel, good, _RIDGE)
    nearest = _distances(bands.slow, good).min(axis=1)
    gain = np.median(nearest[good]) / max(np.median(_variances(spline, bands.slow)[good]), 1e-30)
    for row, (separation, partner) in enumerate(bridges):
        scores[row]["separation"] = separation
        if is_suspect[row]:
            share = _foreign_share(bands.slow, spline, row, partner)
            scores[row]["foreign_share"] = Score(abs(share), _FOREIGN, _FOREIGN / 4)
            scores[row]["spline_gain"] = Score(float(gain), _SPLINE_GAIN, _SPLINE_GAIN / 4)
    return list(scores)


def _scores(
    bands: Bands, kernel: FloatArray, good: BoolArray, near_eyes: BoolArray, z_limit: float
) -> list[dict[str, Score]]:
    centring = np.eye(len(good)) - good / good.sum()
    slow, fast = (centring @ covariance @ centring.T for covariance in bands)
    power = np.median(np.diag(slow)[good])
    own_slow, own_fast = (
        _variances(_error_weights(c, good, LOADING * power), c) / power for c in (slow, fast)
    )
    spline = _error_weights(kernel, good, _RIDGE)
    expected = _variances(np.eye(len(good)) - spline, slow)
    # Muscle is left to later steps. It has far more fast than slow power.
    white = _WHITE * (own_slow - np.median(own_slow[good]) / 2).clip(min=0)
    values = {
        "own_noise": own_slow,
        "own_hiss": np.minimum(own_fast, white) ** 2 / np.maximum(own_fast, 1e-30),
        "own_fast_noise": own_fast,
        "misfit": _variances(spline, slow) / np.maximum(expected, power / 2),
    }
    scores: list[dict[str, Score]] = [{} for _ in good]
    for name, rule in RULES.items():
        limit, typical = upper_limit(values[name][good], z_limit=z_limit, over=rule.over_median)
        limit = float(np.clip(limit, rule.lowest, rule.highest))
        for own, value, is_near in zip(scores, values[name].tolist(), near_eyes, strict=True):
            own_limit = limit * rule.near_eyes if is_near else limit
            own[name] = Score(value, own_limit, min(typical, limit / 4))
    return scores


def _error_weights(covariance: FloatArray, good: BoolArray, noise: float) -> FloatArray:
    """The matrix that gives each channel less its prediction from the other good ones."""
    rows, others = np.flatnonzero(good), np.flatnonzero(~good)
    among = covariance[np.ix_(rows, rows)]
    matrix, weights = precision(among, noise=noise), np.eye(len(good))
    weights[np.ix_(rows, rows)] = matrix / np.diag(matrix)[:, None]
    # The mean of the good channels, and then the regression of what is left.
    beyond_mean = covariance[np.ix_(others, rows)] - among.mean(axis=0) - noise / len(rows)
    weights[np.ix_(others, rows)] = -(1 / len(rows) + beyond_mean @ matrix)
    return weights


def _variances(weights: FloatArray, covariance: FloatArray) -> FloatArray:
    return np.asarray(np.vecdot(weights @ covariance, weights).clip(min=0))


def _bridges(covariance: FloatArray, kept: BoolArray) -> list[tuple[Score, int]]:
    """Each channel's distance from the one most like it, among the closest pairs', and that one."""
    distances = _distances(covariance, kept)
    nearest = distances.min(axis=1)
    close = max(np.quantile(nearest[kept], 0.25), 0.25 * np.median(nearest[kept]), 1e-30)
    pairs = zip((nearest / close).tolist(), distances.argmin(axis=1).tolist(), strict=True)
    return [(Score(value, _BRIDGED, 1.0), partner) for value, partner in pairs]


def _distances(covariance: FloatArray, among: BoolArray) -> FloatArray:
    """The variance of each channel's difference from each other one `among` them."""
    own = np.diag(covariance)
    distances = (own[:, None] + own - 2 * covariance).clip(min=0)
    distances[:, ~among] = np.inf
    np.fill_diagonal(distances, np.inf)
    return np.asarray(distances)


def _foreign_share(covariance: FloatArray, spline: FloatArray, row: int, partner: int) -> float:
    """How far a channel lies from the spline's value at its own place towards its partner's."""
    estimates = np.eye(len(spline))[[row, partner]] - spline[[row, partner]]
    towards = estimates[1] - estimates[0]
    return float(spline[row] @ covariance @ towards / max(towards @ covariance @ towards, 1e-30))
