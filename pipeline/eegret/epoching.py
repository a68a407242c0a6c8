"""Where a recording's epochs lie."""

import re
from collections import Counter
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eegret.arrays import FloatArray, IntArray
from eegret.errors import NeedsInputError, ReadError
from eegret.findings import Finding
from eegret.timeline import Timeline
from eegret.values import Label, Value
from eegret.wording import listing

REST = "rest"
_MIN_SAMPLES = 8


class Condition(Value):
    """Trials under one name: those of several events, or those that another event follows."""

    name: Label
    events: tuple[Label, ...] = Field(min_length=1)
    then: tuple[Label, ...] = ()
    """One of these must follow within `within_s`."""
    within_s: tuple[float, float] = (0.0, 1.0)
    without: bool = False
    """Take the trials that none of `then` follows, such as misses."""

    @model_validator(mode="after")
    def _is_a_sequence(self) -> Self:
        if not 0 <= self.within_s[0] < self.within_s[1] <= 60:
            raise ValueError("A response's window is in seconds, from 0 to 60, its start first.")
        if self.without and not self.then:
            raise ValueError("Name the events that must not follow.")
        return self


class Epoching(Value):
    """How a recipe cuts epochs: around events, or end to end if it names none."""

    events: tuple[Label, ...] = ()
    """Each is a condition under its own name."""
    conditions: tuple[Condition, ...] = ()
    """They come before `events`. A trial belongs to the first that it fits."""
    condition_column: Label | None = None
    """A column of the recording's trial table, which then names each trial's condition."""
    tmin_s: float = Field(default=-0.2, ge=-60)
    tmax_s: float = Field(default=0.8, le=60)
    baseline_s: tuple[float, float] | Literal["prestimulus", "none"] = "prestimulus"
    """`prestimulus` is `tmin_s` to 0. Resting epochs have no baseline."""
    length_s: float = Field(default=2.0, gt=0, le=60)
    """The length of resting epochs."""

    @property
    def all_conditions(self) -> list[Condition]:
        return [*self.conditions, *(Condition(name=name, events=(name,)) for name in self.events)]

    @model_validator(mode="after")
    def _windows_are_ordered(self) -> Self:
        window = f"{self.tmin_s:g} to {self.tmax_s:g} s"
        if self.tmin_s >= self.tmax_s:
            raise ValueError(f"An epoch cannot run from {window}. Set its start before its end.")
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

    def extent(self, epoch: int) -> tuple[int, int]:
        start = self.onsets[epoch] + self.offset
        return start, start + self.length


def place_epochs(timeline: Timeline, epoching: Epoching) -> tuple[EpochGrid, list[Finding]]:
    """Lay `epoching` over a recording. Epochs that lack signal keep their numbers."""
    grid, findings = (_around_events if epoching.events else _end_to_end)(timeline, epoching)
    if grid.length < _MIN_SAMPLES:
        raise NeedsInputError(
            f"An epoch would have {grid.length} samples, and Eegret needs {_MIN_SAMPLES}. "
            "Choose longer epochs; their times are in seconds.",
            "no_events",
        )
    if all(timeline.flaw(*grid.extent(epoch)) for epoch in range(len(grid))):
        raise ReadError(
            f"No whole epoch of {grid.length / grid.sfreq:.3g} s fits into the signal of this "
            f"{timeline.seconds:.3g} s recording. Use a longer recording or shorter epochs."
        )
    return grid, findings


def _end_to_end(timeline: Timeline, epoching: Epoching) -> tuple[EpochGrid, list[Finding]]:
    length = max(1, round(epoching.length_s * timeline.sfreq))
    onsets = tuple(range(0, timeline.n_samples - length + 1, length))
    grid = EpochGrid(
        sfreq=timeline.sfreq,
        onsets=onsets,
        conditions=(REST,) * len(onsets),
        offset=0,
        length=length,
        is_erp=False,
    )
    return grid, []


def _around_events(timeline: Timeline, epoching: Epoching) -> tuple[EpochGrid, list[Finding]]:
    counts = Counter(event.name for event in timeline.events)
    conditions = {name: typed for typed in epoching.events for name in events_named(typed, counts)}
    absent = [typed for typed in epoching.events if not events_named(typed, counts)]
    present = listing((f"{name} ({n})" for name, n in counts.most_common()), most=20)
    complaint = f"The recording has no event named {listing(absent)}. " + (
        f"Its events are {present}." if counts else "It has no events at all."
    )
    if not conditions:
        raise NeedsInputError(
            f"{complaint} Choose other events, or none for resting epochs.", "no_events"
        )

    events = [event for event in timeline.events if event.name in conditions]
    offset, last = (round(t * timeline.sfreq) for t in (epoching.tmin_s, epoching.tmax_s))
    grid = EpochGrid(
        sfreq=timeline.sfreq,
        onsets=tuple(event.sample for event in events),
        conditions=tuple(conditions[event.name] for event in events),
        offset=offset,
        length=last - offset + 1,
        is_erp=True,
        baseline=_baseline(epoching, timeline.sfreq, offset, last),
    )
    return grid, [Finding(code="event_absent", message=complaint, level="warning")] * bool(absent)


def _baseline(epoching: Epoching, sfreq: float, offset: int, last: int) -> tuple[int, int] | None:
    """Both ends are included, as in MNE."""
    if isinstance(epoching.baseline_s, tuple):
        first, final = (round(time * sfreq) - offset for time in epoching.baseline_s)
        return first, final + 1
    if epoching.baseline_s == "prestimulus" and offset < 0 < last:
        return 0, 1 - offset
    return None


def events_named(typed: str, names: Counter[str]) -> list[str]:
    """The event that a person means by `typed`, in a list that is empty if there is none.

    Letter case, spaces and BrainVision's marker type don't matter, so `s1` finds
    `Stimulus/S  1`, unless they are all that tells two events apart.
    """
    if typed in names:
        return [typed]
    wanted = _squeezed(typed)
    alike = [name for name in names if wanted in map(_squeezed, (name, name.split("/", 1)[-1]))]
    if len(alike) > 1:
        raise NeedsInputError(
            f"The event {typed} could mean {listing(alike)}. Give its full name.", "no_events"
        )
    return alike


def _squeezed(name: str) -> str:
    return re.sub(r"\s+", "", name).casefold()
