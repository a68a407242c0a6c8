"""What a run that stops after a stage tells the run that goes on from its signal.

It is JSON in the FIF file's description, which MNE keeps through editing and saving.
"""

import zlib
from collections import Counter
from typing import Literal, Self

from pydantic import Field, ValidationError

from eegret.channels import Channel
from eegret.epoching import EpochGrid, Epoching
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.logs import LogEntry
from eegret.recipes.recipe import Recipe
from eegret.timeline import Gap, Timeline, event_named
from eegret.values import Value, parse_stored

BAD_EPOCH = "BAD_epoch"
"""An annotation over exactly one epoch, which spares the others that overlap it."""
_HEADING = "Eegret's signal after a stage: "


class Handover(Value):
    """All that the samples, the bad channels and the annotations cannot say."""

    format: Literal[1] = 1
    stage: str
    channels: tuple[Channel, ...]
    n_samples: int
    origin: int
    gaps: tuple[Gap, ...]
    line_freq: float | None
    highpass_hz: float | None
    lowpass_hz: float | None
    highpass_band_hz: tuple[float, float] | None
    lowpass_band_hz: tuple[float, float] | None
    rank: int
    """Of the scalp channels."""
    epoching: Epoching
    grid: EpochGrid
    events_crc32: int
    findings: tuple[Finding, ...]
    log: tuple[LogEntry, ...]
    recipe: Recipe | None = None
    """With the later stages too. Only from `eegret run`, like `about`."""
    about: dict[str, str] = Field(default_factory=dict)

    @classmethod
    def parse(cls, description: str | None) -> Self | None:
        """None for the description of any other file."""
        if not description or not description.startswith(_HEADING):
            return None
        try:
            return parse_stored(cls, description.removeprefix(_HEADING), name="This stage's signal")
        except ValidationError:
            raise ReadError(
                "This is the signal after a stage, but its description was changed. "
                'Export it again, and leave info["description"] alone.'
            ) from None

    @property
    def description(self) -> str:
        return _HEADING + self.model_dump_json(ensure_ascii=True)

    def has_epochs_of(self, epoching: Epoching, timeline: Timeline) -> bool:
        """Whether `grid` is still right, as it is unless times, events or settings were changed."""
        now = (epoching, timeline.sfreq, timeline.n_samples, events_crc32(epoching, timeline))
        return now == (self.epoching, self.grid.sfreq, self.n_samples, self.events_crc32)


def events_crc32(epoching: Epoching, timeline: Timeline) -> int:
    """A checksum of the events that decide where the epochs lie."""
    present = Counter(event.name for event in timeline.events)
    typed = (name for c in epoching.all_conditions for name in (*c.events, *c.then))
    names = {event_named(name, present) for name in typed}
    events = sorted((event.sample, event.name) for event in timeline.events if event.name in names)
    return zlib.crc32(repr(events).encode())
