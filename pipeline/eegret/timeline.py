"""What happens when in a recording. Times are sample numbers, from its first sample."""

from itertools import pairwise

from eegret.values import Value


class Event(Value):
    sample: int
    name: str


class Gap(Value):
    """Samples `start:stop` hold no signal."""

    start: int
    stop: int
    reason: str


class Timeline(Value):
    sfreq: float
    n_samples: int
    events: tuple[Event, ...] = ()
    breaks: tuple[int, ...] = ()
    """Samples that do not follow on from the one before."""
    gaps: tuple[Gap, ...] = ()
    """In order, and not overlapping."""

    @property
    def seconds(self) -> float:
        return self.n_samples / self.sfreq

    def pieces(self) -> list[tuple[int, int]]:
        """The start and stop of each unbroken piece of signal. No filter may cross between two."""
        edges = {0, self.n_samples, *self.breaks}
        edges.update(edge for gap in self.gaps for edge in (gap.start, gap.stop))
        return [piece for piece in pairwise(sorted(edges)) if self.flaw(*piece) is None]

    def flaw(self, start: int, stop: int) -> str | None:
        """Why `start:stop` is not one piece of signal, or None if it is."""
        if start < 0:
            return "it begins before the recording does"
        if stop > self.n_samples:
            return "it ends after the recording does"
        for gap in self.gaps:
            if gap.start < stop and start < gap.stop:
                return f"it touches {gap.reason} at {gap.start / self.sfreq:.2f} s"
        for sample in self.breaks:
            if start < sample < stop:
                return f"it crosses a break at {sample / self.sfreq:.2f} s"
        return None
