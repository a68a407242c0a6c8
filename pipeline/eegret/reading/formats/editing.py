"""Corrections to an opened source that several formats need."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.reading.events import Marks, not_yet_marked, trigger_events
from eegret.reading.opened import Opened, StoredEpochs
from eegret.timeline import Event, Gap
from eegret.wording import counted


def noting(opened: Opened, *findings: Finding) -> Opened:
    return replace(opened, findings=(*opened.findings, *findings))


def scaled(opened: Opened, gains: Sequence[float]) -> Opened:
    if all(gain == 1 for gain in gains):
        return opened
    column = np.array(gains, dtype=np.float64)[:, None]
    return replace(opened, samples=lambda start, stop: opened.samples(start, stop) * column)


def shortened(opened: Opened, n_samples: int) -> Opened:
    old = opened.marks
    marks = Marks(
        events=[event for event in old.events if event.sample < n_samples],
        breaks={sample for sample in old.breaks if sample < n_samples},
        gaps=[gap for gap in old.gaps if gap.stop <= n_samples],
        bad_spans={(a, min(b, n_samples)) for a, b in old.bad_spans if a < n_samples},
        outside=old.outside + [event.sample for event in old.events if event.sample >= n_samples],
    )
    return replace(opened, n_samples=n_samples, marks=marks)


def readable_length(opened: Opened) -> int:
    """How many samples come before the point where the file breaks off."""

    def fails(sample: int) -> bool:
        try:
            opened.samples(sample, sample + 1)
        except ReadError:
            return True
        return False

    n = opened.n_samples
    return bisect_left(range(n), True, key=fails) if fails(n - 1) else n


def spread(opened: Opened, pieces: Sequence[tuple[int, int]], reason: str) -> Opened:
    """Move stored pieces to their times, with gaps between. The marks must be on the clock already.

    Each piece is its first sample on the clock, and its length. No read crosses two.
    """
    firsts = [first for first, _ in pieces]
    stored = list(accumulate((length for _, length in pieces), initial=0))
    marks = replace(opened.marks, gaps=list(opened.marks.gaps), breaks=set(opened.marks.breaks))
    for (first, length), (following, _) in pairwise(pieces):
        if first + length < following:
            marks.gaps.append(Gap(start=first + length, stop=following, reason=reason))
        else:
            marks.breaks.add(following)

    def samples(start: int, stop: int) -> FloatArray:
        block = np.zeros((len(opened.channels), stop - start))
        near = slice(bisect_right(firsts, start) - 1, bisect_left(firsts, stop))
        for (first, length), origin in zip(pieces[near], stored[near], strict=True):
            if (a := max(start, first)) < (b := min(stop, first + length)):
                piece = opened.samples(origin + a - first, origin + b - first)
                block[:, a - start : b - start] = piece
                # A trigger keeps its level over a gap, or its return would be a new event.
                block[list(opened.triggers), b - start :] = piece[list(opened.triggers), -1:]
            elif opened.triggers and first + length <= start:
                last = opened.samples(origin + length - 1, origin + length)
                block[list(opened.triggers)] = last[list(opened.triggers)]
        return block

    return replace(opened, n_samples=sum(pieces[-1]), samples=samples, marks=marks)


def as_epochs(opened: Opened, *, length: int, offset: int, fallback: str = "epoch") -> Opened:
    """Take the samples for whole epochs. One with no other event at time zero is a `fallback`."""
    if opened.n_samples < length:
        raise ReadError("The file ends within its first epoch. Copy it again.")
    opened = shortened(opened, opened.n_samples // length * length)
    events = opened.marks.events
    at: dict[int, list[str]] = defaultdict(list)
    for event in events:
        at[event.sample].append(event.name)
    conditions, starts = [], range(0, opened.n_samples, length)
    for start in starts:
        zero = start + min(max(-offset, 0), length - 1)
        # Resampling can leave the event a sample off.
        near = [s for s in (zero, zero - 1, zero + 1) if start <= s < start + length]
        found = (name for sample in near for name in at[sample] if name != fallback)
        conditions.append(name := next(found, fallback))
        if name not in at[zero]:
            moved = [s for s in near if name in at[s]]
            event = Event(sample=zero, name=name)
            if moved:
                event = next(e for e in events if (e.sample, e.name) == (moved[0], name))
                events.remove(event)
            events.append(event.model_copy(update={"sample": zero}))
    opened.marks.breaks.update(starts[1:])
    return replace(opened, epochs=StoredEpochs(offset, length, tuple(conditions)))


def each_event_once(opened: Opened) -> Opened:
    """Leave out trigger codes that repeat the marked events, and say which events are outside."""
    if outside := opened.marks.outside:
        beyond = max(max(outside) + 1 - opened.n_samples, -min(outside)) / opened.sfreq
        message = (
            f"The signal does not reach {counted(len(outside), 'event')}, up to {beyond:.4g} s "
            "outside it. Check that the file is whole, and that the events are its own."
        )
        opened = noting(opened, Finding(code="events_outside", message=message, level="warning"))
    if not (opened.triggers and opened.marks.events):
        return opened
    rows, new, n_triggered = list(opened.triggers), [], 0
    for row, values in zip(rows, opened.whole_rows(rows), strict=True):
        triggered = trigger_events(values, opened.sfreq)
        n_triggered += len(triggered)
        new += not_yet_marked(triggered, opened.marks.events, opened.channels[row].label)
    if len(new) == n_triggered:
        return opened
    message = (
        f"{counted(n_triggered - len(new), 'event')} stood both in a trigger channel and in the "
        "annotations. Each counts once, by its annotation's name."
    )
    marks = replace(opened.marks, events=opened.marks.events + new)
    opened = replace(opened, marks=marks, triggers=())
    return noting(opened, Finding(code="events_in_both", message=message))
