"""What an operation is given, and the two kinds of operation."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from eegret.arrays import FloatArray, IntArray
from eegret.decisions import Kind
from eegret.decompositions import Decomposition
from eegret.signals import Signal
from eegret.values import Value
from eegret.verdicts import Rejected

Edit = Callable[[FloatArray, int, int | None], None]
"""Changes a signal in place, given its first sample and, if it is one epoch, that one's number."""


@dataclass(frozen=True)
class Link:
    """The state of things at one point of the chain."""

    base: Signal
    decompositions: Mapping[str, Decomposition]
    rejected: Rejected
    composed: FloatArray
    """The product of the spatial operations so far."""
    replaced: bool = False
    """Whether the rejected channels have been interpolated yet."""

    @property
    def kept(self) -> IntArray:
        """The rows of the kept scalp channels."""
        scalp = self.base.layout.scalp
        return scalp[~self.rejected.channels[scalp]]

    @property
    def sound(self) -> IntArray:
        """The scalp rows that hold nothing of a rejected channel's own signal."""
        return self.base.layout.scalp if self.replaced else self.kept


class Spatial(Value):
    """One channel-by-channel matrix over the whole recording."""

    acts_on: ClassVar[tuple[Kind, ...]] = ()

    @abstractmethod
    def matrix(self, link: Link) -> FloatArray: ...


class Local(Value):
    """An operation that differs from one stretch of time to the next."""

    acts_on: ClassVar[tuple[Kind, ...]] = ()

    @abstractmethod
    def edit(self, link: Link) -> Edit: ...
