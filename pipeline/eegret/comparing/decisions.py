"""What one run rejects and the other does not. Times are seconds, since the rates may differ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from eegret.cleaning import Cleaned
from eegret.decisions import Decision, Kind
from eegret.reviewing.matching import Likeness, Match
from eegret.values import Value

Letter = Literal["a", "b"]
Interval = tuple[float, float]


class Difference(Value):
    """Something that only one run rejects, with each run's decision and so its evidence."""

    kind: Kind
    rejected_by: Letter
    a: Decision | None
    """In the run that does not reject: its decision on the same thing or time, if it has one."""
    b: Decision | None
    channel: str | None = None
    start: float | None = None
    """The part of the time that the other run leaves alone."""
    stop: float | None = None
    match: Match | None = None
    nearest: Match | None = None
    """For a component with no match, the other run's most alike."""


class _Item(NamedTuple):
    decision: Decision
    channel: str | None
    start: float
    stop: float

    @property
    def is_rejected(self) -> bool:
        return self.decision.verdict == "reject"


class _Times:
    """Items in time, to be searched by overlap."""

    def __init__(self, items: Iterable[_Item]) -> None:
        self.items = sorted(items, key=lambda item: item.start)
        self._starts, self._stops = np.reshape([item[2:] for item in self.items], (-1, 2)).T

    def touching(self, start: float, stop: float) -> list[_Item]:
        return [
            self.items[i] for i in np.flatnonzero((self._starts < stop) & (self._stops > start))
        ]


class Side:
    """One run's decisions, by target and by time."""

    def __init__(self, letter: Letter, cleaned: Cleaned) -> None:
        self.letter, self.base = letter, cleaned.run.base
        self.decisions = {(d.kind, d.target): d for d in cleaned.decisions}
        by_channel = defaultdict(list)
        targets, sfreq = cleaned.run.targets, self.base.sfreq
        for decision in cleaned.decisions:
            if decision.kind not in ("channel", "component"):
                place = targets.locate(decision.kind, decision.target)
                name = self.base.layout.names[place.row] if place.row >= 0 else None
                by_channel[name].append(
                    _Item(decision, name, place.start / sfreq, place.stop / sfreq)
                )
        self.times = defaultdict(lambda: _Times([]), {k: _Times(v) for k, v in by_channel.items()})
        """Cells and stretches under their channel; epochs and spans under None."""
        self.rejected_time = [(a / sfreq, b / sfreq) for a, b in cleaned.rejected_time()]

    def keeps(self, kind: Kind, target: str) -> bool:
        return (kind, target) in self.decisions and self.decisions[kind, target].verdict == "keep"

    def rejected(self, kind: Kind) -> list[Decision]:
        return [d for d in self.decisions.values() if d.kind == kind and d.verdict == "reject"]

    def difference(self, mine: Decision, theirs: Decision | None, **where: object) -> Difference:
        a, b = (mine, theirs) if self.letter == "a" else (theirs, mine)
        fields = {"kind": mine.kind, "rejected_by": self.letter, "a": a, "b": b}
        return Difference.model_validate(fields | where)


def channel_differences(own: Side, other: Side) -> Iterator[Difference]:
    for decision in own.rejected("channel"):
        theirs = other.decisions.get(("channel", decision.target))
        if theirs is None or theirs.verdict == "keep":
            yield own.difference(decision, theirs, channel=decision.target)


def component_differences(own: Side, other: Side, likeness: Likeness) -> Iterator[Difference]:
    """A removed component with no match is a difference too."""
    matches = {getattr(match, own.letter): match for match in likeness.matches()}
    for decision in own.rejected("component"):
        if (match := matches.get(decision.target)) is None:
            nearest = likeness.nearest(own.letter, decision.target)
            yield own.difference(decision, None, nearest=nearest)
        elif other.keeps("component", target := getattr(match, other.letter)):
            yield own.difference(decision, other.decisions["component", target], match=match)


def time_differences(
    own: Side, other: Side, *, same_epochs: bool, tolerance_s: float
) -> Iterator[Difference]:
    """Epochs, spans, cells and stretches.

    Cells and stretches count only in channels and time that both runs keep: elsewhere they
    change nothing, or a larger difference holds them.
    """
    for channel, times in list(own.times.items()):
        if channel and not (own.keeps("channel", channel) and other.keeps("channel", channel)):
            continue
        for item in filter(lambda item: item.is_rejected, times.items):
            for start, stop in _left_alone(item, own, other, same_epochs):
                if stop - start > tolerance_s:
                    theirs = _counterpart(item._replace(start=start, stop=stop), other, same_epochs)
                    yield own.difference(
                        item.decision, theirs, channel=channel, start=start, stop=stop
                    )


def _left_alone(item: _Item, own: Side, other: Side, same_epochs: bool) -> Iterator[Interval]:
    """The parts of a rejected item's time that make a difference."""
    kind, target = item.decision.kind, item.decision.target
    theirs = [c for c in other.times[item.channel].touching(item.start, item.stop) if c.is_rejected]
    if same_epochs and kind == "epoch":
        covers = [c[2:] for c in theirs if c.decision.target == target]
    elif kind == "epoch":
        covers = [*other.rejected_time, *_outside(own.rejected_time, item.start, item.stop)]
    elif kind == "span":
        covers = [*other.rejected_time, *(c[2:] for c in theirs if c.decision.kind == "span")]
    elif kind == "stretch":
        covers = [*own.rejected_time, *other.rejected_time, *(c[2:] for c in theirs)]
    elif not own.keeps("epoch", epoch := target.partition(":")[0]):
        covers = [item[2:]]
    elif not same_epochs:
        covers = [*other.rejected_time, *(c[2:] for c in theirs)]
    elif not other.keeps("epoch", epoch):
        covers = [item[2:]]
    else:
        # Epochs may overlap, and a neighbour's cell does nothing for this one.
        covers = [c[2:] for c in theirs if c.decision.kind != kind or c.decision.target == target]
    return _outside(covers, item.start, item.stop)


def _outside(covers: Iterable[Interval], start: float, stop: float) -> Iterator[Interval]:
    for first, last in sorted(cover for cover in covers if cover[0] < stop and cover[1] > start):
        if first > start:
            yield start, first
        start = max(start, last)
    if start < stop:
        yield start, stop


def _counterpart(item: _Item, other: Side, same_epochs: bool) -> Decision | None:
    """The other run's decision on the same target, or else the one that shares most time."""
    if same_epochs and item.decision.kind in ("epoch", "cell"):
        return other.decisions.get((item.decision.kind, item.decision.target))
    near = other.times[item.channel].touching(item.start, item.stop)
    nearest = max(
        (one for one in near if not one.is_rejected),
        key=lambda one: min(one.stop, item.stop) - max(one.start, item.start),
        default=None,
    )
    return nearest.decision if nearest else None
