"""Grand means and their errors, from one participant at a time."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from eegret.analyses.averages import Reduced
from eegret.analyses.method import Method
from eegret.analyses.people import Level, Visit
from eegret.arrays import FloatArray
from eegret.numerics.moments import Moments, known_mean

MOST_GROUPS = 8
"""More cannot be told apart in a plot, and may be a number such as age that was taken for one."""
ALL_TRIALS = ""
"""No condition has this name."""


class Grand:
    """Every participant has the same weight, however many trials and recordings they have."""

    def __init__(
        self, levels: Sequence[Level], pairs: Sequence[tuple[Level, Level]], groups: Sequence[str]
    ) -> None:
        self.levels = {level: defaultdict[str, Moments](Moments) for level in levels}
        self.overall = defaultdict[str, Moments](Moments)
        """Of each participant's average over all trials."""
        self.groups = {(group, level): Moments() for group in groups for level in levels}
        self.counts = Counter[Level | tuple[str, Level] | None]()
        """Of participants, by the keys of `levels` and `groups`, and under None of `overall`."""
        self._pairs = {pair: Moments() for pair in pairs}

    def add(self, group: str | None, visits: Mapping[Visit, Reduced], method: Method) -> None:
        own = {
            Level(visit, condition): curves
            for visit, reduced in visits.items()
            for condition, curves in method.curves(reduced).items()
        }
        for level, curves in own.items():
            self.counts[level] += 1
            for name, values in curves.items():
                self.levels[level][name].add(values)
            if group and (group, level) in self.groups:
                self.counts[group, level] += 1
                self.groups[group, level].add(curves["shown"])
        for (one, other), moments in self._pairs.items():
            if one in own and other in own:
                moments.add(own[one]["shown"] - own[other]["shown"])
        self.counts[None] += 1
        for name, values in method.curves(all_trials(list(visits.values())))[ALL_TRIALS].items():
            self.overall[name].add(values)

    def within_error(self) -> FloatArray | None:
        """EPOS's: the mean over pairs of conditions of their difference's standard error."""
        errors = [one.standard_error for one in self._pairs.values() if np.any(one.counts > 1)]
        return known_mean(np.array(errors)) if errors else None


def all_trials(parts: Sequence[Reduced]) -> Reduced:
    """As one condition."""
    pooled = Reduced.pooled(parts)
    return replace(pooled, averages={ALL_TRIALS: pooled.overall})
