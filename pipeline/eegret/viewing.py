"""What a screen needs of a run. Arrays are little-endian float32 in base64, row after row."""

import math
from base64 import b64encode
from typing import Self

import numpy as np
from pydantic import JsonValue

from eegret.arrays import MICROVOLTS, FloatArray, extremes
from eegret.chain.references import (
    ChannelReference,
    CurrentSourceDensity,
    Reference,
    RobustReference,
    final_reference,
)
from eegret.channels import Channel
from eegret.cleaning import Cleaned
from eegret.errors import EegretError
from eegret.figures.scalp import head_positions, scalp_maps
from eegret.logs import LogEntry, Marked
from eegret.runs import Run
from eegret.signals import Signal
from eegret.values import Value
from eegret.wording import counted, listing

MAX_WINDOW_S = 120
# Above this, a high-pass leaves too little drift to push a trace out of view.
_DRIFT_HZ = 0.1
_LINE_POINTS = 1000


class ChannelView(Value):
    name: str
    type: str
    x: float | None
    """To the right, on a head of radius 1. None off the scalp."""
    y: float | None
    """Towards the nose."""

    @classmethod
    def at(cls, channel: Channel, place: FloatArray) -> Self:
        x, y = (None, None) if np.isnan(place).any() else place
        return cls(name=channel.name, type=channel.type, x=x, y=y)


class EpochView(Value):
    target: str
    start: float
    stop: float
    onset: float
    condition: str


class EventView(Value):
    name: str
    onset: float


class GapView(Value):
    start: float
    stop: float
    reason: str


class StepView(Value):
    """A log entry in words, without its sketches' points."""

    step: str
    stage: str
    title: str
    description: str
    citation: str
    parameters: dict[str, JsonValue]
    seconds: float
    cached: bool
    skipped: str | None
    warnings: list[str]
    """Without the one that only repeats `skipped`."""
    marking: str | None
    sketch_titles: list[str]

    @classmethod
    def of(cls, entry: LogEntry) -> Self:
        origin = entry.package and f"from the package {entry.package}"
        return cls(
            **entry.model_dump(exclude={"citation", "package", "warnings", "marked", "sketches"}),
            citation=", ".join(filter(None, [entry.citation, origin])),
            warnings=[w for w in entry.warnings if not (entry.skipped and entry.skipped in w)],
            marking=_marking(entry.marked) if entry.marked else None,
            sketch_titles=[sketch.title for sketch in entry.sketches],
        )


class Outline(Value):
    """All of a run that no override changes. Times are seconds."""

    sfreq: float
    seconds: float
    line_freq: float | None
    channels: list[ChannelView]
    """Those that `Traces` has, in its order."""
    epochs: list[EpochView]
    events: list[EventView]
    breaks: list[float]
    gaps: list[GapView]
    amplitude: str
    """Epochs by channels: RMS in µV at 1 to 40 Hz before cleaning, or NaN."""
    reference: str
    """Of the traces, in words."""
    csd: bool
    """Whether the exported signal is a current source density, which the traces come before."""
    drifts: bool
    """Whether the signal may still hold offsets and slow drift."""
    log: list[StepView]


class ComponentMap(Value):
    target: str
    variance: float
    """The share that it explains of the data on which it was fitted."""
    image: str
    """An SVG data URI."""


class Traces(Value):
    start: float
    stop: float
    channels: list[str]
    points: int
    step: float
    """Seconds from one point to the next."""
    envelope: bool
    """Whether each two points are the extremes of several samples, in the order that they came."""
    before: str
    """Channels by points, in µV: filtered and referenced, with no repair."""
    after: str
    component: str | None
    """One row, in units of its SD."""


def outline(run: Run) -> Outline:
    layout, timeline, grid, sfreq = (
        run.base.layout,
        run.base.timeline,
        run.base.epochs,
        run.base.sfreq,
    )
    rows = layout.drawn
    places = head_positions(layout)
    return Outline(
        sfreq=sfreq,
        seconds=timeline.seconds,
        line_freq=run.base.line_freq,
        channels=[ChannelView.at(layout.channels[row], places[row]) for row in rows],
        epochs=[
            EpochView(
                target=str(epoch),
                start=start / sfreq,
                stop=(start + grid.length) / sfreq,
                onset=grid.onsets[epoch] / sfreq,
                condition=grid.conditions[epoch],
            )
            for epoch, start in enumerate(grid.starts)
        ],
        events=[EventView(name=e.name, onset=e.sample / sfreq) for e in timeline.events],
        breaks=[sample / sfreq for sample in timeline.breaks],
        gaps=[
            GapView(start=g.start / sfreq, stop=g.stop / sfreq, reason=g.reason)
            for g in timeline.gaps
        ],
        amplitude=packed(uncleaned_amplitude(run)[:, rows]),
        reference=reference_of(run),
        csd=ends_with_csd(run),
        drifts=drifts(run.base),
        log=[StepView.of(entry) for entry in run.log],
    )


def reference_of(run: Run) -> str:
    """What the potentials are referred to at the end of the chain."""
    for operation in reversed(run.chain):
        if isinstance(operation, ChannelReference):
            return f"the reference {listing(run.base.layout.names[row] for row in operation.rows)}"
        if isinstance(operation, RobustReference):
            return "the robust average reference"
        if isinstance(operation, Reference) and not isinstance(operation, CurrentSourceDensity):
            return "the average reference"
    return "the reference of the recording"


def ends_with_csd(run: Run) -> bool:
    return isinstance(final_reference(run.chain), CurrentSourceDensity)


def drifts(base: Signal) -> bool:
    return (base.highpass_hz or 0) <= _DRIFT_HZ


def levelled(signal: FloatArray, base: Signal, start: int) -> FloatArray:
    """For drawing: a window less a straight line in each row and unbroken piece, and 0 in gaps."""
    level = np.zeros_like(signal)
    for first, last in base.timeline.pieces():
        during = slice(max(0, first - start), max(0, last - start))
        if signal[:, during].size:
            level[:, during] = signal[:, during] - _resistant_line(signal[:, during])
    return level


def _resistant_line(signal: FloatArray) -> FloatArray:
    """Tukey's, through the medians of the outer thirds, which an artefact does not tilt."""
    samples = np.arange(signal.shape[1])
    x = samples[:: -(-len(samples) // _LINE_POINTS)]
    third, slope = -(-len(x) // 3), np.zeros((len(signal), 1))
    # Under a steep drift a median is just the middle sample, so the fit is repeated on the rest.
    for _ in range(3):
        rest = signal[:, x] - slope * x
        rise = np.median(rest[:, -third:], axis=1) - np.median(rest[:, :third], axis=1)
        slope += rise[:, None] / max(1, x[-third])
    height = np.median(signal[:, x] - slope * x, axis=1, keepdims=True)
    return np.asarray(height + slope * samples)


def uncleaned_amplitude(run: Run) -> FloatArray:
    """RMS in µV, shape (epochs, channels), with NaN where there is none."""
    amplitude = np.full((len(run.base.epochs), len(run.base.layout)), np.nan)
    amplitude[np.ix_(run.uncleaned.epochs, run.uncleaned.rows)] = np.sqrt(run.uncleaned.variance)
    return amplitude


def component_maps(run: Run) -> list[ComponentMap]:
    """Of the components that have decisions."""
    judged = {decision.target for decision in run.decisions if decision.kind == "component"}
    return [
        ComponentMap(
            target=f"{name}:{i}", variance=decomposition.variance_share(np.array([i])), image=image
        )
        for name, decomposition in run.decompositions.items()
        if any(target.startswith(f"{name}:") for target in judged)
        for i, image in enumerate(scalp_maps(run.base.layout, decomposition.maps))
        if f"{name}:{i}" in judged
    ]


def traces(
    cleaned: Cleaned,
    start_s: float,
    stop_s: float,
    *,
    points: int = 2000,
    component: str | None = None,
    level: bool = False,
) -> Traces:
    """The potentials before and after cleaning, in at most `points` points a channel.

    With `level`, each row is `levelled`.
    """
    cleaned = cleaned.potentials
    base = cleaned.run.base
    start, stop = _samples(start_s, stop_s, cleaned)
    width = 1 if stop - start <= points else math.ceil((stop - start) / max(1, points // 2))
    rows = base.layout.drawn

    def drawn(signal: FloatArray) -> FloatArray:
        return extremes(levelled(signal, base, start) if level else signal, width)

    before, after = (
        drawn(MICROVOLTS * source.window(start, stop)[rows])
        for source in (cleaned.unrepaired(), cleaned)
    )
    course = None
    if component is not None:
        place = cleaned.run.targets.locate("component", component)
        replay, matrix = cleaned.sources(place.decomposition)
        course = packed(drawn(matrix[[place.number]] @ replay.window(start, stop)))
    return Traces(
        start=start / base.sfreq,
        stop=stop / base.sfreq,
        channels=[base.layout.names[row] for row in rows],
        points=after.shape[1],
        step=max(1, width / 2) / base.sfreq,
        envelope=width > 1,
        before=packed(before),
        after=packed(after),
        component=course,
    )


def _marking(marked: Marked) -> str:
    things = counted(marked.count, marked.kind).replace("stretchs", "stretches")
    whole = {"span": " of the time", "stretch": " of the data"}.get(marked.kind, "")
    return f"Marked {things} ({marked.share:.1%}{whole})" if marked.count else "Marked nothing"


def _samples(start_s: float, stop_s: float, cleaned: Cleaned) -> tuple[int, int]:
    timeline = cleaned.run.base.timeline
    first_s, last_s = max(start_s, 0), min(stop_s, timeline.seconds)
    if not 1 / timeline.sfreq <= last_s - first_s <= MAX_WINDOW_S + 1e-6:
        raise EegretError(
            f"A window must hold from one sample to {MAX_WINDOW_S} s, within 0 to "
            f"{timeline.seconds:g} s. This one runs from {start_s:g} to {stop_s:g} s."
        )
    start = round(first_s * timeline.sfreq)
    return start, max(start + 1, round(last_s * timeline.sfreq))


def packed(values: FloatArray) -> str:
    return b64encode(values.astype("<f4").tobytes()).decode()
