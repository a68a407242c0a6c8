"""Taking a peek at a run so far."""

import math
from collections import Counter

import numpy as np

from eegret.arrays import MICROVOLTS, extremes, window_starts
from eegret.cleaning import Cleaned, clean
from eegret.findings import Finding
from eegret.numerics.distributions import describe_distribution
from eegret.peeks import ChannelStatistics, Peek, PeekSettings
from eegret.runs import Run
from eegret.timeline import Timeline, event_named
from eegret.wording import listing

_POINTS = 2048
_COMPONENTS = 32

Windows = tuple[tuple[int, int], ...]


def choose_windows(timeline: Timeline, settings: PeekSettings) -> tuple[Windows, list[Finding]]:
    """Windows of one length that cross no break, one drawn from each equal part of the choice."""
    pieces = timeline.pieces()
    length = min(round(settings.length_s * timeline.sfreq), max(b - a for a, b in pieces))
    present = Counter(event.name for event in timeline.events)
    names = {event_named(typed, present) for typed in settings.events}
    starts = [
        min(max(event.sample - length // 2, first), last - length)
        for event in timeline.events
        if event.name in names
        for first, last in pieces
        if first <= event.sample < last and last - first >= length
    ]
    findings = []
    if settings.events and not starts:
        message = f"No peek fits around {listing(settings.events)}, so they were spread evenly."
        findings.append(Finding(code="no_peek_events", message=message))
    starts = starts or window_starts(pieces, length)
    choice, rng = np.unique(starts), np.random.default_rng(0)
    parts = np.array_split(choice, min(settings.count, len(choice)))
    return tuple((at, at + length) for at in (int(rng.choice(part)) for part in parts)), findings


def take_peek(run: Run, stage: str, windows: Windows) -> Peek:
    cleaned, layout = clean(run).potentials, run.base.layout
    length = windows[0][1] - windows[0][0]
    width = 1 if length <= _POINTS else math.ceil(2 * length / _POINTS)
    traces = [MICROVOLTS * cleaned.window(*window)[layout.drawn] for window in windows]
    components: list[str] = []
    for name in list(run.decompositions)[-1:]:
        if not any(c.startswith(f"{name}:") for peek in run.peeks for c in peek.components):
            replay, matrix = cleaned.sources(name)
            matrix = matrix[:_COMPONENTS]
            components = [f"{name}:{number}" for number in range(len(matrix))]
            sources = (matrix @ replay.window(*window) for window in windows)
            traces = [np.vstack(pair) for pair in zip(traces, sources, strict=True)]
    return Peek(
        stage=stage,
        windows=windows,
        channels=tuple(layout.names[row] for row in layout.drawn),
        components=tuple(components),
        rejected=tuple(layout.names[row] for row in np.flatnonzero(cleaned.rejected.channels)),
        rejected_time=tuple(
            (start, stop)
            for start, stop in cleaned.rejected_time()
            if any(start < last and first < stop for first, last in windows)
        ),
        step_s=max(1, width / 2) / run.base.sfreq,
        statistics=_statistics(cleaned) if run.recipe.peeks.statistics else (),
        traces=np.stack([extremes(trace, width) for trace in traces]).astype(np.float32),
    )


def _statistics(cleaned: Cleaned) -> tuple[ChannelStatistics, ...]:
    rows = cleaned.run.base.layout.scalp_rows
    signals = (s for group in cleaned.whole_channels(np.array([*rows.values()])) for s in group)
    return tuple(
        ChannelStatistics(channel=name, **describe_distribution(MICROVOLTS * signal)._asdict())
        for name, signal in zip(rows, signals, strict=True)
    )
