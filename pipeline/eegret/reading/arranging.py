"""From sources to the stretch of time that one recording is: its events, joined and cut."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import NeedsInputError
from eegret.findings import Finding
from eegret.reading.events import Marks, resting_level, trigger_events
from eegret.reading.labels import standard_names, typed_channels
from eegret.reading.opened import Opened
from eegret.sites import SiteProfile
from eegret.tasks import Part
from eegret.timeline import Event, Gap, event_named, events_present
from eegret.wording import counted, listing


def with_events(opened: Opened, profile: SiteProfile) -> Opened:
    """With every event in the marks, under the study's name for it and at its true time."""
    names = standard_names([channel.label for channel in opened.channels], profile)
    typed = typed_channels(opened.channels, names, profile)
    declared = [row for row, c in enumerate(typed) if c.type == "stim" != opened.channels[row].type]
    rows = [row for row in opened.triggers if typed[row].type == "stim"] + declared
    events, findings = list(opened.marks.events), list(opened.findings)
    if rows:
        for row, trigger in zip(rows, opened.whole_rows(rows), strict=True):
            # A channel that was stored as a voltage has been scaled, but its codes are its numbers.
            unit = opened.channels[row].unit_v if row in declared else 1
            triggered = trigger_events(trigger / unit, opened.sfreq)
            events += triggered
            if triggered and (level := resting_level(trigger / unit)) & 0xFF:
                message = (
                    f"The trigger channel never falls below {level}, which was taken for its rest "
                    "and not for an event. Check the events' counts."
                )
                findings.append(Finding(code="trigger_rest", message=message, level="warning"))

    present = Counter(event.name for event in events)
    renaming = {event_named(old, present): new for old, new in profile.event_names.items()}
    delay = round(profile.trigger_delay_ms / 1000 * opened.sfreq)
    # Stored epochs keep their time zero in their offset, wherever the delay takes it.
    breaks = [] if opened.epochs else sorted(opened.marks.breaks)
    samples = [_delayed(event.sample, delay, breaks) for event in events]
    pairs = list(zip(samples, events, strict=True))
    if held := sorted(at for at, event in pairs if at != event.sample + delay):
        findings.append(_held_back(held, opened.sfreq))
    moved = sorted((at, renaming.get(e.name, e.name), e.length) for at, e in pairs)
    longest = {(sample, name): length for sample, name, length in moved}
    distinct = [
        Event(sample=sample, name=name, length=max(0, min(length, opened.n_samples - sample)))
        for (sample, name), length in longest.items()
    ]

    if repeated := len(moved) - len(distinct):
        message = f"Merged {counted(repeated, 'exact duplicate')} of an event on the same sample."
        findings.append(Finding(code="duplicate_events", message=message))
    if delay and events:
        message = f"Events were moved by {1000 * delay / opened.sfreq:g} ms, for the trigger delay."
        findings.append(Finding(code="trigger_delay", message=message))
    epochs = opened.epochs and replace(
        opened.epochs,
        offset=opened.epochs.offset - delay,
        conditions=tuple(renaming.get(name, name) for name in opened.epochs.conditions),
    )
    marks = replace(opened.marks, events=distinct)
    return replace(opened, marks=marks, triggers=(), epochs=epochs, findings=tuple(findings))


def _delayed(sample: int, delay: int, breaks: Sequence[int]) -> int:
    """No further than the edge of its piece, since what lies beyond a break is another time."""
    place = bisect_right(breaks, sample)
    earliest, latest = breaks[:place][-1:], [edge - 1 for edge in breaks[place : place + 1]]
    return min([max([sample + delay, *earliest]), *latest])


def _held_back(samples: Sequence[int], sfreq: float) -> Finding:
    message = (
        f"The trigger delay would take {counted(len(samples), 'event')} across a break, into "
        f"signal from another time. Each stays at that break instead: at "
        f"{listing(f'{sample / sfreq:g} s' for sample in samples)}. Check any epoch there."
    )
    return Finding(code="event_at_break", message=message, level="warning")


def joined(sources: Sequence[Opened]) -> Opened:
    """One after the other, with a break between. Their channels may stand in any order."""
    first = sources[0]
    if len(sources) == 1:
        return first
    orders = [_rows_like(first, source, number) for number, source in enumerate(sources, start=1)]
    edges = [0, *accumulate(source.n_samples for source in sources)]

    def samples(start: int, stop: int) -> FloatArray:
        return np.hstack(
            [
                source.samples(max(start - edge, 0), min(stop - edge, source.n_samples))[order]
                for source, order, edge in zip(sources, orders, edges, strict=False)
                if start < edge + source.n_samples and edge < stop
            ]
        )

    marks, held = Marks(breaks=set(edges[1:-1])), []
    for source, edge in zip(sources, edges, strict=False):
        for event in source.marks.events:  # A trigger delay may have taken it out of its file.
            own = min(max(event.sample, 0), source.n_samples - 1)
            held += [edge + own] * (own != event.sample)
            length = min(event.length, source.n_samples - own)
            marks.events.append(Event(sample=edge + own, name=event.name, length=length))
        moved = _moved(source.marks, edge, edges[-1])
        marks.gaps += moved.gaps
        marks.breaks |= moved.breaks
        marks.bad_spans |= moved.bad_spans
    channels = tuple(
        replace(
            channel, bad=any(s.channels[o[row]].bad for s, o in zip(sources, orders, strict=True))
        )
        for row, channel in enumerate(first.channels)
    )
    times = listing(f"{edge / first.sfreq:g} s" for edge in edges[1:-1])
    note = Finding(code="joined", message=f"{len(sources)} files were joined, at {times}.")
    findings = [*dict.fromkeys(f for source in sources for f in source.findings), note]
    findings += [_held_back(held, first.sfreq)] if held else []
    return replace(
        first,
        # Steps rely on an earlier high-pass having acted, and on there being signal up to the
        # low-pass. Both must hold in every file.
        highpass_hz=min(source.highpass_hz or 0 for source in sources) or None,
        lowpass_hz=min(filter(None, (source.lowpass_hz for source in sources)), default=None),
        sizes_uv=next((source.sizes_uv for source in sources if source.sizes_uv), {}),
        n_samples=edges[-1],
        channels=channels,
        samples=samples,
        marks=marks,
        findings=(*findings, *_differences(sources)),
    )


def _differences(sources: Sequence[Opened]) -> Iterator[Finding]:
    """Settings that do not stop files from being joined, but change their amplitudes."""
    differing = []
    for name, stated in {
        "high-pass filters": [source.highpass_hz for source in sources],
        "low-pass filters": [source.lowpass_hz for source in sources],
    }.items():
        if len(set(stated)) > 1:
            values = (f"{hz:g} Hz" if hz else "none" for hz in stated)
            differing.append(f"{name} ({listing(values)})")
    if len({source.reference.casefold() for source in sources if source.reference}) > 1:
        differing.append("references")
    if differing:
        message = (
            f"The joined files state different {listing(differing)}, so their amplitudes may "
            "differ. Filter and re-reference them alike, or clean them apart."
        )
        yield Finding(code="joined_unlike", message=message, level="warning")


def cut(opened: Opened, part: Part) -> tuple[Opened, int]:
    """The stretch that `part` names, and the number of its first sample in the whole."""
    if opened.epochs:
        raise NeedsInputError(
            "This file is already cut into epochs, so no part can be taken from it. "
            "Give it a task that takes the whole file.",
            "no_marker",
        )
    start = _sample_of(part.start or 0.0, opened, after=-1, occurrence=part.occurrence)
    stop, findings = opened.n_samples, list(opened.findings)
    if part.length_s is not None:
        stop = start + round(min(part.length_s, 1e9) * opened.sfreq)
    elif part.stop is not None:
        stop = _sample_of(part.stop, opened, after=start, occurrence=1)
    seconds = opened.n_samples / opened.sfreq
    times = f"{start / opened.sfreq:g} to {stop / opened.sfreq:g} s"
    if not 0 <= start < min(stop, opened.n_samples):
        raise NeedsInputError(
            f"The task's part, {times}, holds nothing of this {seconds:g} s file. Correct it.",
            "no_marker",
        )
    if stop > opened.n_samples:
        message = f"The task's part is {times}, but the file ends at {seconds:g} s."
        findings.append(Finding(code="part_short", message=message, level="warning"))
        stop = opened.n_samples
    message = f"This is {times} of the file."
    return replace(
        opened,
        n_samples=stop - start,
        samples=lambda first, last: opened.samples(start + first, start + last),
        marks=_moved(opened.marks, -start, stop - start),
        findings=(*findings, Finding(code="part", message=message)),
    ), start


def _sample_of(mark: float | str, opened: Opened, *, after: int, occurrence: int) -> int:
    if not isinstance(mark, str):
        return round(min(mark, 1e9) * opened.sfreq)
    present = Counter(event.name for event in opened.marks.events)
    name = event_named(mark, present)
    found = [e.sample for e in opened.marks.events if e.name == name and e.sample > after]
    if len(found) < occurrence:
        where = f" after {after / opened.sfreq:g} s" if after >= 0 else ""
        raise NeedsInputError(
            f"The task's part needs {counted(occurrence, 'event')} named {mark}{where}, and the "
            f"file has {len(found)}. {events_present(present)} Correct the task, or the event "
            "names in the site's profile.",
            "no_marker",
        )
    return found[occurrence - 1]


def _moved(marks: Marks, shift: int, n_samples: int) -> Marks:
    """`shift` samples later, and within `n_samples`."""

    def clipped(start: int, stop: int) -> tuple[int, int]:
        return max(start + shift, 0), min(stop + shift, n_samples)

    spans = (clipped(*span) for span in marks.bad_spans)
    gaps = ((*clipped(gap.start, gap.stop), gap.reason) for gap in marks.gaps)
    return Marks(
        events=[
            Event(sample=at, name=event.name, length=min(event.length, n_samples - at))
            for event in marks.events
            if 0 <= (at := event.sample + shift) < n_samples
        ],
        breaks={sample + shift for sample in marks.breaks if 0 < sample + shift < n_samples},
        gaps=[Gap(start=start, stop=stop, reason=why) for start, stop, why in gaps if start < stop],
        bad_spans={(start, stop) for start, stop in spans if start < stop},
    )


def _rows_like(first: Opened, source: Opened, number: int) -> list[int]:
    ours, theirs = (
        standard_names([channel.label for channel in opened.channels], SiteProfile())
        for opened in (first, source)
    )
    if source.epochs:
        cause = "it is already cut into epochs"
    elif source.sfreq != first.sfreq:
        cause = f"its rate is {source.sfreq:g} Hz, and the first one's {first.sfreq:g} Hz"
    elif odd := sorted(set(ours) ^ set(theirs)):
        cause = f"only one of it and the first has {listing(odd)}"
    else:
        return [theirs.index(name) for name in ours]
    raise NeedsInputError(
        f"File {number} cannot be joined: {cause}. Clean the files apart.", "cannot_join"
    )
