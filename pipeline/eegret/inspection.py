"""What a recording is, and what its owner needs to see to answer a question about it."""

from collections import Counter

import numpy as np

from eegret.arrays import MICROVOLTS, extremes
from eegret.channels import MIN_CHANNELS, Channel, Layout
from eegret.engine.starting import why_uncleanable
from eegret.figures.scalp import head_positions
from eegret.findings import Finding
from eegret.reading import caps
from eegret.reading.recording import Recording
from eegret.reading.scale import is_plausible
from eegret.values import Value
from eegret.viewing import ChannelView, packed

_PREVIEW_S = 5
_PREVIEW_CHANNELS = 32
_PREVIEW_POINTS = 1000
_SHORT_S = 16


class ChannelDescription(Value):
    name: str
    type: str
    has_position: bool


class Description(Value):
    format: str
    sfreq: float
    seconds: float
    channels: list[ChannelDescription]
    events: dict[str, int]
    findings: list[Finding]


class CapChannel(Value):
    name: str
    label: str
    """In the file."""
    x: float
    y: float


class CapChoice(Value):
    name: str
    title: str
    channels: list[CapChannel]


class UnitChoice(Value):
    unit: str
    typical_uv: float
    """The SD that a scalp channel would then have."""
    plausible: bool


class SignalPreview(Value):
    channels: list[str]
    step: float
    """Seconds from one point to the next."""
    points: int
    values: str
    """Channels by points: µV as read, less each channel's mean, as float32 in base64."""


class IntakePreview(Value):
    channels: list[ChannelView]
    caps: list[CapChoice]
    """Those that fit the labels, if the cap is in question."""
    units: list[UnitChoice]
    """If the unit is in question."""
    signal: SignalPreview


def describe(recording: Recording) -> Description:
    timeline, findings = recording.timeline, list(recording.findings)
    if obstacle := why_uncleanable(recording):
        findings.append(Finding(code="cannot_be_cleaned", message=obstacle, level="warning"))
    elif timeline.seconds < _SHORT_S and not recording.stored_epochs:
        message = (
            f"The recording lasts only {timeline.seconds:.3g} s. Cleaning needs one whole epoch "
            "(2 s at rest), and 8 to find bad ones."
        )
        findings.append(Finding(code="short", message=message, level="warning"))
    return Description(
        format=recording.format,
        sfreq=timeline.sfreq,
        seconds=timeline.seconds,
        channels=[
            ChannelDescription(name=c.name, type=c.type, has_position=c.position is not None)
            for c in recording.layout.channels
        ],
        events=dict(sorted(Counter(event.name for event in timeline.events).items())),
        findings=findings,
    )


def preview(recording: Recording) -> IntakePreview:
    layout = recording.layout
    asked = {finding.code for finding in recording.findings if finding.level == "question"}
    places = head_positions(layout) if layout.is_placed else np.full((len(layout), 2), np.nan)
    return IntakePreview(
        channels=[
            ChannelView.at(c, place) for c, place in zip(layout.channels, places, strict=True)
        ],
        caps=fitting_caps(list(layout.scalp_rows)) if "no_positions" in asked else [],
        units=[
            UnitChoice(unit=unit, typical_uv=size, plausible=is_plausible(size))
            for unit, size in recording.sizes_uv.items()
        ],
        signal=_signal(recording),
    )


def fitting_caps(labels: list[str]) -> list[CapChoice]:
    """Caps of about this size that have an electrode for nearly every label, the closest first."""
    choices: list[CapChoice] = []
    for name, title in caps.cap_titles().items():
        cap = caps.cap_positions(name)
        electrodes = caps.electrodes_of(labels, cap, is_wiring=caps.is_wiring(name))
        if len(electrodes) < max(MIN_CHANNELS, 0.85 * len(labels), 0.85 * len(cap)):
            continue
        layout = Layout(
            tuple(Channel(name=e, type="eeg", position=cap[e]) for e in electrodes.values())
        )
        channels = [
            CapChannel(name=electrode, label=label, x=x, y=y)
            for (label, electrode), (x, y) in zip(
                electrodes.items(), head_positions(layout), strict=True
            )
        ]
        if all(channels != choice.channels for choice in choices):  # MNE has some nets twice.
            choices.append(CapChoice(name=name, title=title, channels=channels))
    return sorted(
        choices, key=lambda choice: abs(len(caps.cap_positions(choice.name)) - len(labels))
    )


def _signal(recording: Recording) -> SignalPreview:
    """From the middle of the longest piece, since amplifiers take a while to settle."""
    layout, timeline = recording.layout, recording.timeline
    first, last = max(timeline.pieces() or [(0, timeline.n_samples)], key=lambda p: p[1] - p[0])
    length = min(last - first, max(1, round(_PREVIEW_S * timeline.sfreq)))
    start = (first + last - length) // 2
    rows = list(layout.scalp_rows.values()) or list(range(len(layout)))
    rows = rows[:: -(-len(rows) // _PREVIEW_CHANNELS)]
    signal = MICROVOLTS * recording.read(start, start + length)[rows]
    width = 1 if length <= _PREVIEW_POINTS else -(-2 * length // _PREVIEW_POINTS)
    values = extremes(signal - signal.mean(axis=1, keepdims=True), width)
    return SignalPreview(
        channels=[layout.names[row] for row in rows],
        step=max(1, width / 2) / timeline.sfreq,
        points=values.shape[1],
        values=packed(values),
    )
