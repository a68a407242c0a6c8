"""Finding bad channels by how well the others predict them, the worst first."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import fft

from eegret.arrays import BoolArray, FloatArray, Single
from eegret.numerics.outliers import upper_limit
from eegret.numerics.own_power import OwnPower, error_weights, own_power, variances
from eegret.numerics.predictability import LOADING
from eegret.numerics.sphere import next_to_eyes

SLOW_HZ = (2.0, 20.0)
MIDDLE_HZ = (14.0, 30.0)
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
    by_place: bool = False
    """Whether the limit grows for a channel that lies far from the others, or among unruly ones."""


RULES = {
    "own_noise": Rule(0.1, 2.0, 6, 2, by_place=True),
    "own_hiss": Rule(0.25, 8.0, 5, 1),
    "own_fast_noise": Rule(5.0, 15.0, 8, 2),
    "misfit": Rule(0.45, 4.0, 5, 1),
}
_BROAD_LOWEST, _BROAD_OVER_USUAL, _BROAD_Z_SHARE = 0.125, 2.3, 0.75
"""Broadband noise must show in two bands at once, so its limit can lie nearer."""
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
    middle: FloatArray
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

    return Bands(covariance(*SLOW_HZ), covariance(*MIDDLE_HZ), covariance(*FAST_HZ))


def judge_channels(
    bands: Bands, kernel: FloatArray, directions: FloatArray, kept: BoolArray, *, z_limit: float
) -> list[Mapping[str, Score]]:
    """Each channel's scores against the good channels, which are found among the `kept`.

    `kernel` is the spline's between the channels, whose unit vectors are `directions`.
    """
    good, bridges = kept.copy(), _bridges(bands.slow, kept)
    is_suspect = np.array([score.margin > 0 for score, _ in bridges])
    if (good & ~is_suspect).sum() >= kept.sum() / 2:
        good &= ~is_suspect
    while True:
        scores = _scores(bands, kernel, directions, good, z_limit)
        worst = np.array([max(s.value / s.limit for s in own.values()) for own in scores]) * good
        if worst.max() <= 1 or good.sum() <= kept.sum() / 2:
            break
        good[worst.argmax()] = False

    spline = error_weights(kernel, good, _RIDGE)
    nearest = _distances(bands.slow, good).min(axis=1)
    gain = np.median(nearest[good]) / max(np.median(variances(spline, bands.slow)[good]), 1e-30)
    for row, (separation, partner) in enumerate(bridges):
        scores[row]["separation"] = separation
        if is_suspect[row]:
            share = _foreign_share(bands.slow, spline, row, partner)
            scores[row]["foreign_share"] = Score(abs(share), _FOREIGN, _FOREIGN / 4)
            scores[row]["spline_gain"] = Score(float(gain), _SPLINE_GAIN, _SPLINE_GAIN / 4)
    return list(scores)


def _scores(
    bands: Bands, kernel: FloatArray, directions: FloatArray, good: BoolArray, z_limit: float
) -> list[dict[str, Score]]:
    centring = np.eye(len(good)) - good / good.sum()
    slow, middle, fast = (centring @ covariance @ centring.T for covariance in bands)
    power = np.median(np.diag(slow)[good])
    slow, middle, fast = slow / power, middle / power, fast / power
    own_slow = own_power(slow, directions, good, noise=LOADING)
    noise = LOADING * max(np.median(np.diag(middle)[good]), LOADING)
    own_middle = own_power(middle, directions, good, noise=noise)
    own_fast = variances(error_weights(fast, good, LOADING), fast)
    spline = error_weights(kernel, good, _RIDGE)
    expected = variances(np.eye(len(good)) - spline, slow)
    # A source right under an electrode makes it larger than its neighbours suggest.
    expected = np.clip(np.diag(slow), expected, 2 * expected)
    # Muscle is left to later steps. It has far more fast than slow power.
    white = _WHITE * (own_slow.power - np.median(own_slow.power[good]) / 2).clip(min=0)
    values = {
        "own_noise": own_slow.power,
        "own_hiss": np.minimum(own_fast, white) ** 2 / np.maximum(own_fast, 1e-30),
        "own_fast_noise": own_fast,
        "misfit": variances(spline, slow) / np.maximum(expected, 0.5),
    }
    broad = _broad_noise(own_slow, own_middle, np.diag(slow) - own_slow.power, good, z_limit)
    place = own_slow.regional * own_slow.usual / np.median(own_slow.usual[good])
    scores, near_eyes = [{"broad_noise": score} for score in broad], next_to_eyes(directions)
    for name, rule in RULES.items():
        limit, typical = upper_limit(values[name][good], z_limit=z_limit, over=rule.over_median)
        limit = float(np.clip(limit, rule.lowest, rule.highest))
        leeway = np.where(near_eyes, rule.near_eyes, 1.0)
        if rule.by_place:
            leeway = np.maximum(leeway, place)
        limits = (limit * leeway).tolist()
        for own, value, own_limit in zip(scores, values[name].tolist(), limits, strict=True):
            own[name] = Score(value, own_limit, min(typical, limit / 4))
    return scores


def _broad_noise(
    slow: OwnPower, middle: OwnPower, shared: FloatArray, good: BoolArray, z_limit: float
) -> list[Score]:
    """Poor contact raises a channel's own power in both bands, where the eyes, a rhythm or a
    muscle raise it in one. So the lesser rise counts.

    Strong alpha reaches both bands by its harmonic. Unlike noise, it also raises the power that the
    channel has `shared` with others, which is a multiple of a typical channel's.
    """
    rises = np.minimum(slow.power / slow.usual, middle.power / middle.usual)
    limit, typical = upper_limit(rises[good], z_limit=_BROAD_Z_SHARE * z_limit, over=1)
    limit = max(limit, _BROAD_OVER_USUAL)
    leeway = np.maximum(np.minimum(slow.regional, middle.regional), shared)
    limits = np.maximum(limit * slow.usual * leeway, _BROAD_LOWEST)
    columns = np.column_stack([rises * slow.usual, limits, typical * slow.usual])
    return [Score(*own) for own in columns.tolist()]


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
