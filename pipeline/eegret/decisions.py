"""Decisions, their evidence, and people's overrides."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator

from eegret.errors import OverrideError
from eegret.values import Value, lower_case
from eegret.wording import problems

Kind = Literal["channel", "epoch", "component", "cell", "span", "stretch"]
Verdict = Literal["reject", "keep"]

MACHINE = "machine"


class Criterion(Value):
    """What one kind of evidence measures."""

    label: str
    unit: str = ""
    side: Literal["high", "low", "both", "none"]
    """Where an item is rejected. With `both`, evidence has the threshold on its own side."""
    meaning: str


class Evidence(Value):
    """One criterion's value for one item."""

    criterion: str
    value: float
    threshold: float | None
    """None where the items were too few or too alike to set one."""
    margin: float | None
    """The distance past the threshold: a typical item has -1, and one above 0 is rejected."""
    group: str | None = None
    """Criteria of one group reject only if all of them are past their thresholds."""
    advisory: bool = False
    """It is shown to the reviewer, and rejects nothing."""


class Decision(Value):
    """The verdict on one target, and the reasons for it."""

    kind: Kind
    target: str
    verdict: Verdict
    by: str = MACHINE
    doubt: float = Field(default=0.0, ge=0, le=1)
    """The machine's doubt: 1 at the threshold, falling towards 0 on both sides."""
    evidence: tuple[Evidence, ...] = ()
    machine_verdict: Verdict | None = None
    """What the machine decided, where that no longer stands by itself."""
    note: str | None = None
    locked: str | None = None
    """Why the target cannot be kept."""
    cause: str | None = None
    """The other decision that rejected this target."""

    @classmethod
    def weigh(
        cls, kind: Kind, target: str, evidence: Iterable[Evidence], *, locked: str | None = None
    ) -> Self:
        """The machine's decision: reject if any criterion, or group, is past its threshold."""
        evidence = tuple(evidence)
        worst = _worst_margin(e for e in evidence if not e.advisory)
        if worst <= 0:  # Advice to reject leaves the item right at the threshold.
            worst = max(worst, min(0, _worst_margin(e for e in evidence if e.advisory)))
        return cls(
            kind=kind,
            target=target,
            verdict="reject" if locked or worst > 0 else "keep",
            # Halves with each sixth of the way from the threshold to the typical item.
            doubt=0.0 if locked else round(2 ** (-6 * abs(worst)), 4),
            evidence=evidence,
            locked=locked,
        )

    def as_advice(self) -> Self:
        """With the same evidence, which rejects nothing."""
        evidence = (one.model_copy(update={"advisory": True}) for one in self.evidence)
        return self.weigh(self.kind, self.target, evidence)


def deciding_evidence(decision: Decision) -> list[Evidence]:
    """The criteria that reject it, each by itself or with its group."""
    binding = [one for one in decision.evidence if not one.advisory]
    return [
        one
        for one in binding
        if _worst_margin([e for e in binding if e.group == one.group] if one.group else [one]) > 0
    ]


def _worst_margin(evidence: Iterable[Evidence]) -> float:
    groups: dict[str | int, list[float]] = defaultdict(list)
    for number, one in enumerate(evidence):
        groups[one.group or number].append(-math.inf if one.margin is None else one.margin)
    return max(map(min, groups.values()), default=-math.inf)


class Override(Value):
    """A person's verdict on one target. `reset` hands the target back to the machine."""

    kind: Kind
    target: str
    verdict: Literal["reject", "keep", "reset"]
    by: str = "person"
    note: str | None = None
    map: dict[str, float] | None = None
    """A component's weight at each channel. With it, another component is never hit by mistake."""
    imposed: bool = Field(default=False, exclude_if=lambda imposed: not imposed)
    """The run was made under it, so that its detectors and its ICA saw the effect."""

    @field_validator("kind", "verdict", mode="before")
    @classmethod
    def _as_typed(cls, word: Any) -> Any:
        return lower_case(word)

    @field_validator("target", mode="before")
    @classmethod
    def _epoch_as_number(cls, target: Any) -> Any:
        return str(target) if type(target) is int else target

    @field_validator("by")
    @classmethod
    def _is_a_person(cls, name: str) -> str:
        if name == MACHINE:
            raise ValueError("An override is made by a person")
        return name


def as_override(given: Override | Mapping[str, Any]) -> Override:
    try:
        return Override.model_validate(given)
    except ValidationError as error:
        raise OverrideError(f"Bad override. {problems(error, Override.model_fields)}") from None
