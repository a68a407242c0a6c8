"""Events, breaks and bad time, from annotations and trigger channels."""

import re
from dataclasses import dataclass, field

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.timeline import Event, Gap

_BREAK = re.compile(r"(?i)((bad|edge) )?boundary|new segment/?.*")
_RAMP_S = 0.001


@dataclass
class Marks:
    events: list[Event] = field(default_factory=list)
    breaks: set[int] = field(default_factory=set)
    gaps: list[Gap] = field(default_factory=list)
    bad_spans: set[tuple[int, int]] = field(default_factory=set)


def read_annotations(raw: mne.io.BaseRaw) -> Marks:
    marks, sfreq, n_samples = Marks(), raw.info["sfreq"], int(raw.n_times)
    for annotation in raw.annotations:
        name = str(annotation["description"]).strip()
        at = (annotation["onset"] - raw.first_time) * sfreq
        start = round(at)
        stop = min(round(at + np.nan_to_num(annotation["duration"]) * sfreq), n_samples)
        if _BREAK.fullmatch(name):
            # EEGLAB puts a boundary half way between two samples.
            marks.breaks.add(int(np.floor(at + 0.75)))
        elif name == "BAD_ACQ_SKIP" and start < stop:
            marks.gaps.append(Gap(start=start, stop=stop, reason="a pause"))
        elif name.lower().startswith("bad") and start < n_samples:
            marks.bad_spans.add((start, max(stop, start + 1)))
        elif name and start < n_samples:
            # EEGLAB stores a numeric type as a float.
            marks.events.append(Event(sample=start, name=re.sub(r"^(\d+)\.0$", r"\1", name)))
    marks.breaks = {sample for sample in marks.breaks if 0 < sample < n_samples}
    return marks


def trigger_events(trigger: FloatArray, sfreq: float, *, mask: int | None = None) -> list[Event]:
    """An event wherever a trigger channel takes on a code, named by that code."""
    values = np.rint(np.nan_to_num(trigger, posinf=0, neginf=0)).astype(np.int64)
    if mask is not None:
        values &= mask
    starts = np.flatnonzero(np.diff(values, prepend=values[0] - 1))
    codes, lengths = values[starts].tolist(), np.diff(starts, append=len(values))
    # Unconnected lines stay high, so a channel may rest at a level that every code includes.
    lowest = min(codes)
    stuck = lowest if all(code & lowest == lowest for code in codes) else 0
    # Labs that use only the low byte leave the high one floating, and it is no part of a code.
    codes = [code & ~(stuck & ~0xFF) for code in codes]
    idle = {0, stuck & 0xFF}

    events, onset = [], None
    for i, (start, code) in enumerate(zip(starts.tolist(), codes, strict=True)):
        brief = code not in idle and lengths[i] <= max(1, _RAMP_S * sfreq)
        # A port's lines don't switch at once, so a code rises and falls through parts of itself.
        if brief and i + 1 < len(codes) and code & codes[i + 1] == code:
            onset = start if onset is None else onset
            continue
        falling = brief and i > 0 and code & codes[i - 1] == code
        # A code that is there from the first sample began at some unknown time before it.
        if code not in idle and not falling and start > 0:
            events.append(Event(sample=start if onset is None else onset, name=str(code)))
        onset = None
    return events
