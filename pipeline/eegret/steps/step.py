"""The four kinds of step. A step's fields are its parameters."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from eegret.arrays import FloatArray, IntArray
from eegret.chain import Operation
from eegret.cleaning import Cleaned, clean
from eegret.decisions import Criterion, Decision, Kind
from eegret.findings import Finding, Level
from eegret.runs import Run
from eegret.signals import Signal
from eegret.values import Value

APP = "da Cruz et al. (2018)"


class NotApplicableError(Exception):
    """A step cannot apply to this recording, so it is skipped, and the run says why."""

    def __init__(self, reason: str, level: Level | None = "warning") -> None:
        super().__init__(reason)
        self.level = level
        """Of the finding, or None where skipping is a matter of course and only logged."""


@dataclass
class Context:
    """What a step is given: the run so far."""

    run: Run
    findings: list[Finding] = field(default_factory=list)
    criteria: dict[str, Criterion] = field(default_factory=dict)
    """The detector's own, and any that it adds for this recording as `criterion:variant`."""

    @property
    def base(self) -> Signal:
        return self.run.base

    @cached_property
    def cleaned(self) -> Cleaned:
        return clean(self.run)

    def note(self, code: str, message: str, level: Level = "warning") -> None:
        self.findings.append(Finding(code=code, message=message, level=level))

    def latest_decomposition(self) -> str:
        if not self.run.decompositions:
            raise NotApplicableError("there are no components", level=None)
        return list(self.run.decompositions)[-1]


class Step(Value):
    name: ClassVar[str]
    """As a recipe spells it."""
    title: ClassVar[str]
    """What it does, as an imperative."""
    citation: ClassVar[str] = ""
    needs_decomposition: ClassVar[bool] = False

    @abstractmethod
    def describe(self) -> str:
        """A sentence for a methods section."""


class Transform(Step):
    """Changes the base, in a way that no decision affects."""

    linear: ClassVar[bool] = False
    """A linear filter commutes with the chain, so it may follow a repair."""

    @abstractmethod
    def transform(self, context: Context) -> Signal: ...


class Detector(Step):
    """Returns decisions, and never touches the signal.

    It scores rejected items too, against thresholds that come from the kept ones.
    """

    judges: ClassVar[Kind]
    criteria: ClassVar[dict[str, Criterion]] = {}

    @abstractmethod
    def detect(self, context: Context) -> Iterable[Decision]: ...


class Decomposer(Step):
    @abstractmethod
    def unmix(self, context: Context, rows: IntArray, rank: int) -> FloatArray:
        """Weights for at most `rank` components of `rows`, fitted on the kept epochs."""


class Repair(Step):
    """Adds an operation to the chain."""

    repairs: ClassVar[Kind | None] = None

    @abstractmethod
    def operation(self, context: Context) -> Operation: ...
