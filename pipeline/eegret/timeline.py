"""What happens when in a recording. Times are sample numbers, from its first sample."""

import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable

from eegret.errors import NeedsInputError
from eegret.values import Value
from eegret.wording import listing


class Event(Value):
    sample: int
    name: str
    length: int = 0
    """In samples, if the event lasts."""


class Gap(Value):
    """Samples `start:stop` hold no signal."""

    start: int
    stop: int
    reason: str


class Timeline(Value):
    sfreq: float
    n_samples: int
    origin: int = 0
    """The first sample's number in the source, of which this may be a part."""
    events: tuple[Event, ...] = ()
    breaks: tuple[int, ...] = ()
    """Samples that do not follow on from the one before, in order."""
    gaps: tuple[Gap, ...] = ()
    """In order, and not overlapping."""

    @property
    def seconds(self) -> float:
        return self.n_samples / self.sfreq

    def pieces(self, without: Iterable[tuple[int, int]] = ()) -> list[tuple[int, int]]:
        """The start and stop of each unbroken piece of signal. No filter may cross between two."""
        holes = [(gap.start, gap.stop) for gap in self.gaps]
        holes += [(sample, sample) for sample in (*self.breaks, self.n_samples)]
        pieces, reached = [], 0
        for start, stop in sorted([*holes, *without]):
            if reached < start:
                pieces.append((reached, start))
            reached = max(reached, stop)
        return pieces

    def next_break(self, sample: int) -> float:
        """The first break after `sample`, or infinity. The time that passes at one is unknown."""
        later = bisect_right(self.breaks, sample)
        return self.breaks[later] if later < len(self.breaks) else math.inf

    def flaw(self, start: int, stop: int) -> str | None:
        """Why `start:stop` is not one piece of signal, or None if it is."""
        if start < 0:
            return "it begins before the recording does"
        if stop > self.n_samples:
            return "it ends after the recording does"
        for gap in self.gaps[bisect_right(self.gaps, start, key=lambda gap: gap.stop) :][:1]:
            if gap.start < stop:
                return f"it touches {gap.reason} at {gap.start / self.sfreq:.2f} s"
        if (sample := self.next_break(start)) < stop:
            return f"it crosses a break at {sample / self.sfreq:.2f} s"
        return None


def event_named(typed: str, present: Counter[str]) -> str | None:
    """The event that a person means by `typed`, if the recording has it.

    Letter case, spaces and BrainVision's marker type don't matter, so `s1` finds
    `Stimulus/S  1`, unless they are all that tells two events apart.
    """
    if typed in present:
        return typed
    wanted = _squeezed(typed)
    alike = [name for name in present if wanted in map(_squeezed, (name, name.split("/", 1)[-1]))]
    if len(alike) > 1:
        raise NeedsInputError(
            f"The event {typed} could mean {listing(alike)}. Give its full name.", "no_events"
        )
    return alike[0] if alike else None


def events_present(present: Counter[str]) -> str:
    """A sentence that lists them."""
    names = listing((f"{name} ({count})" for name, count in present.most_common()), most=20)
    return f"Its events are {names}." if present else "It has no events at all."


def _squeezed(name: str) -> str:
    return re.sub(r"\s+", "", name).casefold()
