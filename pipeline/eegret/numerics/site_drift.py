"""Finding the sites of a study whose recordings are worse, and the electrodes that keep failing.

Both look at every run of a site's latest recordings, from the last 3 to the last 100. So a fault
that began last week is not drowned by a good year, and one that was mended is forgotten.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special, stats

from eegret.arrays import BoolArray, FloatArray, IntArray

FEWEST = 3
"""Recordings. Fewer say nothing about a site."""
_MOST = 100
_MOST_PEERS = 300
_EXACT_UP_TO = 8
_WORTH_A_TEST_Z = 1.9
_GROSS = 3
_SD_PER_DEVIATION = 1.25
# Electrodes at a cap's edge are bad more often than others, with nothing broken.
_LEAST_CHANCE = 0.15
_FAILING_SHARE = 0.4


class Drift(NamedTuple):
    latest: int
    """How many of the site's latest values are concerned."""
    level: float
    """Their median."""
    reference: float
    against: Literal["others", "earlier"]


class Failure(NamedTuple):
    latest: int
    bad: int
    """In how many of those latest recordings."""


def find_drifts(sites: Sequence[FloatArray], *, margin: float, alpha: float) -> list[Drift | None]:
    """For each site, the latest values that are too high, if any are.

    A site is compared with the middle one of the other sites, and failing that with the first half
    of its own values. Of two middle sites the higher counts, so a site must be worse than most
    others: neither a bad site nor an excellent one gets the rest blamed.

    Parameters
    ----------
    sites
        Each site's finite values, the oldest first. Higher is worse.
    margin
        The smallest difference of medians that matters.
    alpha
        The level of each site's one-sided Mann-Whitney test, of a shift by half the margin.
    """
    judged = [site for site, values in enumerate(sites) if len(values) >= FEWEST]
    drifts: list[Drift | None] = [None] * len(sites)
    if not judged:
        return drifts
    recent = [sites[site][-_MOST:] for site in judged]
    medians = np.array([np.median(values) for values in recent])
    residuals = np.concatenate([v - median for v, median in zip(recent, medians, strict=True)])
    chance = 3 * np.abs(residuals).mean() / np.sqrt([len(values) for values in recent])

    for place, site in enumerate(judged):
        values = sites[site]
        if (others := np.delete(np.arange(len(judged)), place)).size:
            reference = float(np.sort(medians[others])[len(others) // 2])
            # A site that stands apart itself would hide another, or frame one.
            like = others[np.abs(medians[others] - reference) <= np.maximum(margin, chance[others])]
            each = max(FEWEST, _MOST_PEERS // len(like))
            peers = np.concatenate([recent[other][-each:] for other in like])
            if latest := _too_high(values, peers, reference, margin, alpha):
                drifts[site] = Drift(latest, _median(values[-latest:]), reference, "others")
                continue
        if (half := len(values) // 2) >= FEWEST:
            first = values[: min(half, _MOST)]
            reference = _median(first)
            if latest := _too_high(values[half:], first, reference, margin, alpha):
                drifts[site] = Drift(latest, _median(values[-latest:]), reference, "earlier")
    return drifts


def _too_high(
    values: FloatArray, peers: FloatArray, reference: float, margin: float, alpha: float
) -> int:
    """How many of the latest values are surely, and still, a margin too high. 0 if none are."""
    newest = values[::-1][:_MOST]
    n, m = np.arange(1, len(newest) + 1), len(peers)
    matters = (n >= FEWEST) & (np.cumsum(newest >= reference + margin) > n / 2)
    if not matters.any():
        return 0
    last = _last_quarter(n)
    matters &= np.cumsum(newest >= reference + margin / 2)[last - 1] >= last / 2

    shifted = newest - margin / 2
    wins = np.cumsum(np.searchsorted(np.sort(peers), shifted))
    z = np.where(matters, (wins - n * m / 2) / np.sqrt(n * m * (n + m + 1) / 12), 0)
    # z ranks the runs, but understates the shortest, so the best of those is tried too.
    for best in dict.fromkeys([int(z.argmax()), int(z[:_EXACT_UP_TO].argmax())]):
        if z[best] >= _WORTH_A_TEST_Z and _p_value(shifted[: best + 1], peers) <= alpha:
            return best + 1

    # Ranks cannot tell 3 from 6 values with any certainty, however far apart they lie.
    gross = reference + _GROSS * max(margin, _SD_PER_DEVIATION * np.abs(peers - reference).mean())
    return int(n[matters & (np.minimum.accumulate(newest) >= gross)].max(initial=0))


def _p_value(values: FloatArray, peers: FloatArray) -> float:
    method = "exact" if min(len(values), len(peers)) <= _EXACT_UP_TO else "asymptotic"
    return float(stats.mannwhitneyu(values, peers, alternative="greater", method=method).pvalue)


def find_failing_electrodes(
    bad: BoolArray, present: BoolArray, *, alpha: float
) -> dict[int, Failure]:
    """The electrodes of one site that are bad too often, by their columns.

    If no electrode were special, each would be bad with its recording's share of bad electrodes. A
    binomial test against that share does not blame one electrode for a few recordings that are bad
    all over.

    Parameters
    ----------
    bad, present
        Shape (recordings, electrodes), the oldest recording first.
    alpha
        The level of each electrode's test.
    """
    bad, present = bad[::-1][:_MOST], present[::-1][:_MOST]
    share = bad.sum(axis=1) / present.sum(axis=1)
    failures = {}
    often = np.cumsum(bad, axis=0) >= np.maximum(FEWEST, _FAILING_SHARE * present.cumsum(axis=0))
    for column in np.flatnonzero(often.any(axis=0)).tolist():
        rows = present[:, column]
        count, n = np.cumsum(bad[rows, column]), np.arange(1, rows.sum() + 1)
        chance = np.maximum(np.cumsum(share[rows]) / n, _LEAST_CHANCE)
        matters = often[rows, column] & (count[_last_quarter(n) - 1] > 0)
        p = np.where(matters, special.bdtrc(count - 1, n, chance), 1)
        if p[best := int(p.argmin())] <= alpha:
            failures[column] = Failure(best + 1, int(count[best]))
    return failures


def _last_quarter(n: IntArray) -> IntArray:
    """How many of a run's `n` recordings tell whether its fault goes on."""
    return np.maximum(n // 4, FEWEST).clip(max=n)


def _median(values: FloatArray) -> float:
    return float(np.median(values))
