"""A protocol: what a task's recordings should be like. Each deviation is a finding."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

from pydantic import Field, StrictFloat, model_validator

from eegret.channels import Channel, Layout, rows_named
from eegret.errors import NeedsInputError
from eegret.findings import Finding
from eegret.inspection import Description
from eegret.runs import Run
from eegret.timeline import event_named
from eegret.values import Label, Value
from eegret.wording import counted, listing

# Some files state the rate that their clock measured, such as 499.98 Hz.
_RATE_SLACK = 1e-3
_MOST_NAMED = 64


class Bounds(Value):
    """The least and the most, both allowed. One number stands for both, and so does a pair."""

    min: StrictFloat | None = Field(default=None, ge=0)
    max: StrictFloat | None = Field(default=None, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, given: Any) -> Any:
        if type(given) in (int, float):
            return {"min": given, "max": given}
        if isinstance(given, list | tuple) and len(given) == 2:
            return {"min": given[0], "max": given[1]}
        if isinstance(given, dict):
            return {key.lower(): value for key, value in given.items()}
        raise ValueError("Give a number, a pair such as [38, 42], or { min = 38 }")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("Give the least, the most, or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("Give the least first, and then the most")
        return self

    def admits(self, value: float, slack: float = 0) -> bool:
        too_high = self.max is not None and value - slack > self.max
        return not too_high and value + slack >= (self.min or 0)

    def __str__(self) -> str:
        if self.max is None:
            return f"at least {self.min:g}"
        if self.min is None:
            return f"at most {self.max:g}"
        return f"{self.min:g}" if self.min == self.max else f"{self.min:g} to {self.max:g}"


class Protocol(Value):
    """It holds for the task's part of a file, as the site's profile names things."""

    channels: tuple[Label, ...] = Field(default=(), max_length=4096)
    """Each must be there, of whatever type. Others may be too."""
    n_channels: Bounds | None = None
    """Of the scalp channels."""
    sfreq_hz: Bounds | None = None
    length_s: Bounds | None = None
    event_counts: dict[Label, Bounds] = Field(default_factory=dict, max_length=1000)

    def deviations(self, found: Description) -> list[Finding]:
        """They quote no name from the file, since an annotation may hold a person's."""
        return [
            Finding(code=f"protocol_{topic}", message=message, level="warning")
            for topic, message in (*self._of_signal(found), *self._of_events(found))
        ]

    def _of_signal(self, found: Description) -> Iterator[tuple[str, str]]:
        if self.channels:
            layout = Layout(tuple(Channel(name=c.name, type=c.type) for c in found.channels))
            rows = rows_named(layout, self.channels)
            if missing := [name for name, row in rows.items() if row is None]:
                names = listing(missing, most=_MOST_NAMED)
                yield "channels", f"It lacks channels that the protocol expects: {names}."
        n_scalp = sum(channel.type == "eeg" for channel in found.channels)
        if (wanted := self.n_channels) and not wanted.admits(n_scalp):
            has = counted(n_scalp, "scalp channel")
            yield "channels", f"It has {has}, and the protocol expects {wanted}."
        if (wanted := self.sfreq_hz) and not wanted.admits(found.sfreq, _RATE_SLACK * found.sfreq):
            yield "rate", f"Its rate is {found.sfreq:g} Hz, and the protocol expects {wanted} Hz."
        seconds = round(found.seconds, 1)
        if (wanted := self.length_s) and not wanted.admits(seconds):
            yield "length", f"It lasts {seconds:g} s, and the protocol expects {wanted} s."

    def _of_events(self, found: Description) -> Iterator[tuple[str, str]]:
        present = Counter(found.events)
        for typed, wanted in self.event_counts.items():
            try:
                name = event_named(typed, present)
            except NeedsInputError:
                yield "events", f"The protocol's “{typed}” could mean several of its events."
                continue
            if not wanted.admits(count := present[name] if name else 0):
                has = counted(count, f"“{typed}” event") if count else f"no “{typed}” event"
                yield "events", f"It has {has}, and the protocol expects {wanted}."


def with_deviations(run: Run, deviations: Sequence[Finding]) -> Run:
    """For showing and exporting. A stored run has none, so that a protocol can change."""
    return replace(run, findings=(*deviations, *run.findings))
