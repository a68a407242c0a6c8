"""What a screen needs of a run. Arrays are little-endian float32 in base64, row after row."""

import math
from base64 import b64encode
from typing import Self

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.channels import Channel, Layout
from eegret.cleaning import Cleaned
from eegret.errors import EegretError
from eegret.figures.scalp import head_positions, scalp_maps
from eegret.runs import LogEntry, Run
from eegret.values import Value

MAX_WINDOW_S = 120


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
    log: list[LogEntry]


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
    rows = _drawn_rows(layout)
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
        log=list(run.log),
    )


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
) -> Traces:
    """The signal before and after cleaning, in at most `points` points a channel."""
    base = cleaned.run.base
    start, stop = _samples(start_s, stop_s, cleaned)
    width = 1 if stop - start <= points else math.ceil((stop - start) / max(1, points // 2))
    rows = _drawn_rows(base.layout)
    before, after = (
        extremes(MICROVOLTS * source.window(start, stop)[rows], width)
        for source in (cleaned.unrepaired(), cleaned)
    )
    course = None
    if component is not None:
        place = cleaned.run.targets.locate("component", component)
        replay, matrix = cleaned.sources(place.decomposition)
        course = packed(extremes(matrix[[place.number]] @ replay.window(start, stop), width))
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


def _drawn_rows(layout: Layout) -> list[int]:
    """The scalp, and then the body's other potentials, each in the file's order."""
    scalp = list(layout.scalp_rows.values())
    return scalp + sorted(set(layout.potentials.tolist()) - set(scalp))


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


def extremes(signal: FloatArray, width: int) -> FloatArray:
    """The lowest and highest of every `width` samples, so that no spike is lost."""
    if width == 1:
        return signal
    padded = np.pad(signal, [(0, 0), (0, -signal.shape[1] % width)], mode="edge")
    bins = padded.reshape(len(signal), -1, width)
    picks = np.sort(np.stack([bins.argmin(axis=-1), bins.argmax(axis=-1)], axis=-1))
    return np.take_along_axis(bins, picks, axis=-1).reshape(len(signal), -1)


def packed(values: FloatArray) -> str:
    return b64encode(values.astype("<f4").tobytes()).decode()
