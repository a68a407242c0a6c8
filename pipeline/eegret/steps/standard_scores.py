"""What the detectors that judge by z-scores share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.cleaning import Cleaned
from eegret.decisions import Decision, Evidence, Kind
from eegret.numerics.faster import Norm, fewest_items, fit_norm
from eegret.steps.context import Context
from eegret.steps.scoring import between_limits
from eegret.steps.step import Detector
from eegret.wording import counted, listing

FASTER = "Nolan et al. (2010)"

Measures = dict[str, FloatArray]
"""Each criterion's values."""


@dataclass(frozen=True)
class Scores:
    """Each criterion's values beside their norm, all of one shape."""

    values: Mapping[str, FloatArray]
    norms: Mapping[str, Norm]
    z_limit: float
    group: str | None = None
    """Set if all the criteria must be past the limit together."""

    def beyond(self) -> BoolArray:
        past = [np.abs(self.norms[name].z(v)) > self.z_limit for name, v in self.values.items()]
        return np.asarray(np.all(past, axis=0) if self.group else np.any(past, axis=0))

    def decision(self, kind: Kind, target: str, index: int | tuple[int, int]) -> Decision:
        return Decision.weigh(kind, target, (self._evidence(name, index) for name in self.values))

    def _evidence(self, name: str, index: int | tuple[int, int]) -> Evidence:
        """The z limit is put in the measure's own unit."""
        expected, spread = (float(part[index]) for part in self.norms[name])
        value = float(self.values[name][index])
        value = value if np.isfinite(value) else expected
        if not spread:
            return Evidence(
                criterion=name, value=value, threshold=None, margin=None, group=self.group
            )
        low, high = expected - self.z_limit * spread, expected + self.z_limit * spread
        return between_limits(name, value, low, high, typical=expected, group=self.group)


@dataclass(frozen=True)
class Scalp:
    """The scalp channels that can be judged: all but the reference, which holds only zeros."""

    rows: IntArray
    names: list[str]
    kept: BoolArray
    angles: FloatArray | None
    """From the reference, if that is one scalp electrode."""

    @classmethod
    def of(cls, context: Context) -> "Scalp":
        layout, reference = context.base.layout, context.reference_row
        rows, angles = layout.scalp, None
        if reference is not None:
            rows = rows[rows != reference]
            angles = np.arccos((layout.directions[rows] @ layout.directions[reference]).clip(-1, 1))
        kept = ~context.cleaned.rejected.channels[rows]
        return cls(rows, [layout.names[row] for row in rows], kept, angles)

    def measure(self, context: Context, measure: Callable[[Cleaned], Measures]) -> Measures:
        """Values with these channels on the last axis, the rejected ones as if restored."""
        values = measure(context.cleaned)
        if self.kept.all():
            return values
        restored = measure(context.restored())
        return {name: np.where(self.kept, values[name], restored[name]) for name in values}

    def cell_decisions(self, epochs: IntArray, scores: Scores) -> Iterator[Decision]:
        """One for each flagged cell, from scores of shape (epochs, channels)."""
        flagged = scores.beyond()
        # A rejected channel that stands out in most epochs has one fault, which its own decision
        # covers. Cells on top of it would undo a reviewer's keep.
        flagged[:, ~self.kept & (flagged.mean(axis=0) > 0.5)] = False
        for i, j in np.argwhere(flagged).tolist():
            yield scores.decision("cell", f"{epochs[i]}:{self.names[j]}", (i, j))


def joined(parts: Iterator[Measures]) -> Measures:
    """The measures of several batches of epochs, end to end."""
    batches = list(parts)
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def warn_if_few(context: Context, step: Detector, count: int, noun: str, z_limit: float) -> None:
    if count < (fewest := fewest_items(z_limit)):
        context.note(
            "too_few_to_judge",
            f"“{step.title}” had only {counted(count, noun)} to compare, and it takes {fewest} "
            f"for one to reach a z-score of {z_limit:g}. Check the {noun}s by eye.",
        )


class FasterDetector(Detector):
    """Judges each item among the kept ones of its kind, by z-scores taken in one pass."""

    citation = FASTER

    z_limit: float = Field(default=3.0, ge=1, le=20)
    """A value is an outlier if it lies more than this many SDs from the mean, on either side."""
    combine: Literal["any", "all"] = "any"
    """Whether one outlying measure is enough to reject, or all of them must be outlying."""

    def rule(self, measures: Sequence[str], wording: Mapping[str, str]) -> str:
        """The end of a methods sentence."""
        named = listing(wording[measure] for measure in dict.fromkeys(measures))
        which = f"{self.combine} of " if len(set(measures)) > 1 else ""
        return f"if |z| exceeded {self.z_limit:g} for {which}{named}."

    def score(
        self,
        context: Context,
        values: Measures,
        among: BoolArray,
        noun: str,
        angles: FloatArray | None = None,
    ) -> Scores:
        warn_if_few(context, self, int(among.sum()), noun, self.z_limit)
        norms = {name: fit_norm(scores, among, angles=angles) for name, scores in values.items()}
        return Scores(values, norms, self.z_limit, self.name if self.combine == "all" else None)
