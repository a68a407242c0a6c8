"""From values to evidence and decisions, for detectors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import BoolArray, FloatArray
from eegret.decisions import Decision, Evidence
from eegret.numerics.outliers import MIN_VALUES, outlier_limits
from eegret.steps.step import APP, Context, Detector


def against_limit(
    criterion: str, value: float, limit: float, *, typical: float, group: str | None = None
) -> Evidence:
    """Evidence that rejects where `value` lies beyond `limit`, as seen from `typical`.

    Parameters
    ----------
    criterion
        One of the detector's `criteria`.
    value, limit
        In the criterion's unit.
    typical
        A good item's value. It tells which side is bad, and sets the scale of the doubt.
    group
        Criteria of one group reject only if all of them are past their limits.
    """
    margin = (value - limit) / (limit - typical)
    return Evidence(criterion=criterion, value=value, threshold=limit, margin=margin, group=group)


def against_ratio(
    criterion: str, value: float, limit: float, *, typical: float, group: str | None = None
) -> Evidence:
    """`against_limit` for powers and ratios, whose distance from a limit counts on a log scale."""
    margin = math.log(max(value, 1e-12) / limit) / math.log(limit / typical)
    return Evidence(criterion=criterion, value=value, threshold=limit, margin=margin, group=group)


def between_limits(
    criterion: str,
    value: float,
    low: float,
    high: float,
    *,
    typical: float,
    group: str | None = None,
) -> Evidence:
    """Evidence that rejects outside two limits. It holds the one on the value's side."""
    limit = low if value < typical else high
    return against_limit(criterion, value, limit, typical=typical, group=group)


def shown(criterion: str, value: float) -> Evidence:
    """Evidence with no threshold, which rejects nothing."""
    return Evidence(criterion=criterion, value=value, threshold=None, margin=None)


class OutlierDetector(Detector):
    """A detector that judges each item among its kind by APP's outlier scheme, on one side."""

    citation = APP
    bounded: ClassVar[tuple[str, ...]] = ()
    """Criteria whose values lie within ±1, which the adjusted boxplot knows nothing of."""

    z_limit: float = Field(default=3.5, ge=2)
    """The limit on the modified z-score, where the values are normally distributed."""
    normality_alpha: float = Field(default=0.01, gt=0, lt=1)
    """Below this p-value the adjusted boxplot sets the limit instead."""

    def threshold(self, criterion: str, kept_values: FloatArray) -> tuple[float, float] | None:
        """The threshold and the typical value, if these values are enough to set one."""
        limits = outlier_limits(kept_values, z_limit=self.z_limit, alpha=self.normality_alpha)
        if limits is None:
            return None
        side = self.criteria[criterion.partition(":")[0]].side
        return limits.high if side == "high" else limits.low, limits.median

    def judge(
        self,
        context: Context,
        targets: Sequence[str],
        values: Mapping[str, FloatArray],
        kept: BoolArray | None = None,
    ) -> list[Decision]:
        """A decision on each target from its value of each criterion, among the `kept` targets."""
        among = np.ones(len(targets), dtype=bool) if kept is None else kept
        thresholds = {name: self.threshold(name, scores[among]) for name, scores in values.items()}
        if None in thresholds.values():
            self.note_no_threshold(context)
        for name, limit in thresholds.items():
            if limit and name.partition(":")[0] in self.bounded and abs(limit[0]) >= 1:
                context.note(
                    "threshold_out_of_reach",
                    f"“{context.criteria[name].label}” got a threshold of {limit[0]:.2f}, which no "
                    f"{self.judges} can reach. Check the kept ones for it by eye.",
                )
        return [
            self.decide(target, ((name, values[name][i], thresholds[name]) for name in values))
            for i, target in enumerate(targets)
        ]

    def decide(
        self, target: str, scores: Iterable[tuple[str, float, tuple[float, float] | None]]
    ) -> Decision:
        evidence = [
            shown(name, value)
            if threshold is None
            else against_limit(name, value, threshold[0], typical=threshold[1])
            for name, value, threshold in scores
        ]
        return Decision.weigh(self.judges, target, evidence)

    def note_no_threshold(self, context: Context) -> None:
        context.note(
            "no_threshold",
            f"“{self.title}” could not set a threshold, which takes {MIN_VALUES} values that "
            f"differ. Check the {self.judges}s by eye.",
        )
