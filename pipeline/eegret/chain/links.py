"""What an operation is given, and the two kinds of operation."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from eegret.arrays import AnyFloats, FloatArray, IntArray
from eegret.decisions import Kind
from eegret.decompositions import Decomposition
from eegret.signals import Signal
from eegret.values import Value
from eegret.verdicts import Rejected

Edit = Callable[[AnyFloats, int, int | None], None]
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

    @cached_property
    def kept(self) -> IntArray:
        """The rows of the kept scalp channels."""
        scalp = self.base.layout.scalp
        return scalp[~self.rejected.channels[scalp]]

    @property
    def sound(self) -> IntArray:
        """The scalp rows that hold nothing of a rejected channel's own signal."""
        return self.base.layout.scalp if self.replaced else self.kept

    def estimator(self, name: str) -> FloatArray:
        """The matrix from the signal here to a decomposition's sources."""
        decomposition = self.decompositions[name]
        beside_scalp = np.setdiff1d(decomposition.fitted, self.base.layout.scalp)
        return decomposition.estimator(self.composed, np.concatenate([self.kept, beside_scalp]))


class Spatial(Value):
    """One channel-by-channel matrix over the whole recording."""

    acts_on: ClassVar[tuple[Kind, ...]] = ()

    @abstractmethod
    def matrix(self, link: Link) -> FloatArray: ...


class Local(Value):
    """An operation that differs from one stretch of time to the next."""

    acts_on: ClassVar[tuple[Kind, ...]] = ()

    @abstractmethod
    def edit(self, link: Link) -> Edit | None:
        """None if these decisions leave it nothing to do."""

    def reach(self, link: Link) -> int:
        """How many samples the edit needs on each side of those that are to come out right."""
        return 0
