"""All that a screen needs of a run, and that no override changes."""

from typing import Self

import numpy as np
from pydantic import JsonValue

from eegret.arrays import FloatArray
from eegret.chain.references import (
    ChannelReference,
    CurrentSourceDensity,
    Reference,
    RobustReference,
    final_reference,
)
from eegret.channels import Channel
from eegret.figures.scalp import head_positions
from eegret.logs import LogEntry, Marked
from eegret.runs import Run
from eegret.values import Value
from eegret.viewing.levelling import drifts
from eegret.viewing.packing import packed
from eegret.wording import counted, listing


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
        recast = {"citation", "package", "warnings", "marked", "premises", "sketches"}
        return cls(
            **entry.model_dump(exclude=recast),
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


def uncleaned_amplitude(run: Run) -> FloatArray:
    """RMS in µV, shape (epochs, channels), with NaN where there is none."""
    amplitude = np.full((len(run.base.epochs), len(run.base.layout)), np.nan)
    amplitude[np.ix_(run.uncleaned.epochs, run.uncleaned.rows)] = np.sqrt(run.uncleaned.variance)
    return amplitude


def _marking(marked: Marked) -> str:
    things = counted(marked.count, marked.kind)
    whole = {"span": " of the time", "stretch": " of the data"}.get(marked.kind, "")
    return f"Marked {things} ({marked.share:.1%}{whole})" if marked.count else "Marked nothing"
