"""What each kind of analysis does for itself, once the recordings share a frame."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from eegret.analyses.averages import Arrays, Reduced
from eegret.analyses.frames import Frame
from eegret.arrays import FloatArray
from eegret.findings import Finding

NO_TRIALS = "There is no trial of this condition."


class Measurement(NamedTuple):
    condition: str
    measure: str
    region: str
    value: float
    """NaN is missing."""
    unit: str
    trials: int | None
    sme: float | None
    remark: str | None
    interpolated: float | None
    """The share of the region's channels."""


class Method(ABC):
    frame: Frame
    quantity: str
    """What the traces are of, for an axis."""
    trace_names: list[str]
    """The curves that are plotted and compared, such as the ERP at one cluster."""
    field_names: list[str]
    """The quantities that every channel has, such as the power in one band."""
    identity: object
    """All that `reduce` depends on, besides the trials."""

    @abstractmethod
    def reduce(self, trials: FloatArray) -> tuple[Arrays, FloatArray]:
        """Sums over trials of shape (trials, channels, samples), and each trial's own courses."""

    def prepared(self, reduced: Reduced) -> Reduced:
        """With whatever is done to averages, and so only after pooling."""
        return reduced

    @abstractmethod
    def curves(self, reduced: Reduced) -> dict[str, Arrays]:
        """By condition, the arrays that are averaged over participants.

        Among them are `fields`, of shape (fields, channels, ...), and `shown`, the traces as they
        are plotted.
        """

    @abstractmethod
    def measure(self, reduced: Reduced, conditions: Sequence[str]) -> Iterator[Measurement]:
        """The same measures for every condition, with or without trials."""

    @abstractmethod
    def notes(self) -> Iterator[Finding]: ...

    @abstractmethod
    def describe(self) -> Iterator[str]:
        """Sentences for a methods section."""
