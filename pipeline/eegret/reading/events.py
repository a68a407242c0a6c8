"""Events, breaks and bad time, from annotations and trigger channels."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import mne
import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.timeline import Event, Gap

# BrainVision puts a marker's type before its name.
_BREAK = re.compile(r"(?i)(\w+/)?((bad|edge)[ _])?boundary|(new segment|dc correction)(/.*)?")
_BAD = re.compile(r"(Comment/)?(BAD|[Bb]ad(?![a-z]))")
_RAMP_S = 0.001


@dataclass
class Marks:
    events: list[Event] = field(default_factory=list)
    breaks: set[int] = field(default_factory=set)
    gaps: list[Gap] = field(default_factory=list)
    bad_spans: set[tuple[int, int]] = field(default_factory=set)
    outside: list[int] = field(default_factory=list)
    """The samples of events that were left out, for lying before or after the signal."""


def sort_marks(
    notes: Iterable[tuple[float, float, str]], n_samples: int, *, are_trials: bool = False
) -> Marks:
    """Marks from each note's onset and duration, both in samples, and its text.

    `bad` in small letters is also a word that conditions are named by. It marks bad time only
    if it has a duration, and not where the notes `are_trials`.
    """
    marks = Marks()
    for at, duration, text in notes:
        if not (name := text.strip()) or not math.isfinite(at):
            continue
        start = round(at)
        length = duration if math.isfinite(duration) else 0
        stop = min(round(at + length), n_samples)
        # EEGLAB and MNE put an edge half way between two samples.
        edge = math.floor(at + 0.75)
        if _BREAK.fullmatch(name):
            marks.breaks.add(edge)
        elif name.endswith("BAD_ACQ_SKIP") and round(length) > 0:
            first, last = max(edge, 0), min(edge + round(length), n_samples)
            marks.gaps += [Gap(start=first, stop=last, reason="a pause")] * (first < last)
        elif _BAD.match(name) and ("BAD" in name or (length > 1 and not are_trials)):
            if start < n_samples and (stop := max(stop, start + 1)) > 0:
                marks.bad_spans.add((max(start, 0), stop))
        elif -1 <= start <= n_samples:  # Rounding can push an event off either end.
            name = re.sub(r"^(\d+)\.0$", r"\1", name)  # A numeric type may be stored as a float.
            sample = min(max(start, 0), max(n_samples - 1, 0))
            # BrainVision and EEGLAB give an instant the length of one sample.
            lasting = max(stop - sample, 0) if length > 1.5 else 0
            marks.events.append(Event(sample=sample, name=name, length=lasting))
        else:
            marks.outside.append(start)
    marks.breaks = {sample for sample in marks.breaks if 0 < sample < n_samples}
    return marks


def read_annotations(raw: mne.io.BaseRaw, chosen: BoolArray | None = None) -> Marks:
    notes, sfreq = raw.annotations if chosen is None else raw.annotations[chosen], raw.info["sfreq"]
    onsets, durations = (notes.onset - raw.first_time) * sfreq, notes.duration * sfreq
    texts = map(str, notes.description)
    return sort_marks(zip(onsets, durations, texts, strict=True), int(raw.n_times))


def not_yet_marked(triggered: list[Event], marked: list[Event], label: str) -> list[Event]:
    """The events of the trigger channel `label` that are no copy of a marked one.

    A copy is within a sample of an event that is named for its code or its channel, or of one
    whose name goes with that code every time.
    """
    near: dict[int, set[str]] = defaultdict(set)
    for event in marked:
        for sample in range(event.sample - 1, event.sample + 2):
            near[sample].add(event.name)
    n_marked = Counter(event.name for event in marked)
    n_triggered = Counter(event.name for event in triggered)
    together = Counter((event.name, name) for event in triggered for name in near[event.sample])

    def is_copy(code: str, name: str) -> bool:
        always = together[code, name] == n_triggered[code] == n_marked[name]
        return always or name == label or bool(re.search(rf"(?<!\d)0*{code}$", name))

    return [e for e in triggered if not any(is_copy(e.name, name) for name in near[e.sample])]


def resting_level(trigger: FloatArray) -> int:
    """Unconnected lines stay high, so a channel may rest at a level that every code includes."""
    levels = np.unique(_whole(trigger))
    return int(levels[0]) if np.all(levels & levels[0] == levels[0]) else 0


def _whole(trigger: FloatArray) -> IntArray:
    return np.asarray(np.rint(np.nan_to_num(trigger).clip(-1e15, 1e15)), dtype=np.intp)


def trigger_events(trigger: FloatArray, sfreq: float) -> list[Event]:
    """An event wherever a trigger channel takes on a code, named by that code."""
    values, stuck = _whole(trigger), resting_level(trigger)
    starts = np.flatnonzero(np.diff(values, prepend=values[0] - 1))
    codes, lengths = values[starts].tolist(), np.diff(starts, append=len(values))
    # Labs that use only the low byte leave the high one floating, and it is no part of a code.
    codes = [code & ~(stuck & ~0xFF) for code in codes]
    idle = {0, stuck & 0xFF}
    # Where codes are pulses, lines that only drop are the end of one of two that overlapped.
    is_pulsed = sum(code in idle for code in codes) >= len(codes) / 5

    events, onset = [], None
    for i, (start, code) in enumerate(zip(starts.tolist(), codes, strict=True)):
        brief = code not in idle and lengths[i] <= max(1, _RAMP_S * sfreq)
        # A port's lines don't switch at once, so a code rises and falls through parts of itself.
        if brief and i + 1 < len(codes) and code & codes[i + 1] == code:
            onset = start if onset is None else onset
            continue
        falling = (brief or is_pulsed) and i > 0 and code & codes[i - 1] == code
        # A code that is there from the first sample began at some unknown time before it.
        if code not in idle and not falling and start > 0:
            events.append(Event(sample=start if onset is None else onset, name=str(code)))
        onset = None
    return events
