"""Epochs as a recipe asks for them, and as they lie in one recording."""

from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from eegret.arrays import FloatArray, IntArray
from eegret.conditions import Condition
from eegret.values import Label, Value, lower_case

REST = "rest"
"""The condition of epochs that are cut end to end."""


class Epoching(Value):
    """How a recipe cuts epochs: around events, or end to end if it names none."""

    events: tuple[Label, ...] = ()
    """Each is a condition under its own name."""
    conditions: tuple[Condition, ...] = ()
    """They come before `events`. A trial belongs to the first that it fits."""
    condition_column: Label | None = None
    """A column of the recording's trial table, which then names each trial's condition."""
    tmin_s: float = Field(default=-0.2, ge=-60, title="Start")
    """Of an epoch around an event, counted from the event."""
    tmax_s: float = Field(default=0.8, le=60, title="End")
    """Of an epoch around an event, counted from the event."""
    baseline_s: Annotated[
        tuple[float, float] | Literal["prestimulus", "none"], BeforeValidator(lower_case)
    ] = "prestimulus"
    """`prestimulus` is `tmin_s` to 0. Resting epochs have no baseline."""
    length_s: float = Field(default=2.0, gt=0, le=60)
    """The length of resting epochs."""
    overlap_s: float = Field(default=0.0, ge=0)
    """How much of a resting epoch the next one shares."""

    @property
    def all_conditions(self) -> list[Condition]:
        return [*self.conditions, *(Condition(name=name, events=(name,)) for name in self.events)]

    @model_validator(mode="after")
    def _windows_are_ordered(self) -> Self:
        window = f"{self.tmin_s:g} to {self.tmax_s:g} s"
        if self.tmin_s >= self.tmax_s:
            raise ValueError(f"An epoch cannot run from {window}. Set its start before its end.")
        if self.overlap_s > 0.9 * self.length_s:
            raise ValueError("Epochs can overlap by at most 90% of their length.")
        if isinstance(self.baseline_s, tuple):
            first, last = self.baseline_s
            if not self.tmin_s <= first < last <= self.tmax_s:
                raise ValueError(f"The baseline must lie within the epoch, {window}.")
        return self


class EpochGrid(Value):
    """A run's epochs, numbered from 0 before any rejection."""

    sfreq: float
    onsets: tuple[int, ...]
    """The sample of each epoch's time zero."""
    conditions: tuple[str, ...]
    codes: dict[str, int]
    """Each condition's event code. A missing condition moves none."""
    metadata: dict[str, tuple[float | str | None, ...]] = Field(default_factory=dict)
    """Further columns, with a value for each epoch."""
    offset: int
    """From time zero to an epoch's first sample."""
    length: int
    is_erp: bool
    baseline: tuple[int, int] | None = None
    """Start and exclusive stop, within an epoch."""

    def __len__(self) -> int:
        return len(self.onsets)

    @cached_property
    def starts(self) -> IntArray:
        return np.array(self.onsets, dtype=np.intp) + self.offset

    @property
    def times(self) -> FloatArray:
        """Seconds from time zero."""
        return (np.arange(self.length, dtype=np.float64) + self.offset) / self.sfreq

    @property
    def frequencies(self) -> FloatArray:
        """Of one epoch's spectrum."""
        return np.arange(self.length // 2 + 1, dtype=np.float64) * self.sfreq / self.length

    def touching(self, start: int, stop: int) -> IntArray:
        """The epochs that share a sample with `start:stop`."""
        return np.flatnonzero((self.starts < stop) & (self.starts + self.length > start))

    def extent(self, epoch: int) -> tuple[int, int]:
        start = self.onsets[epoch] + self.offset
        return start, start + self.length
