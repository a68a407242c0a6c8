"""BrainVision's three files. pybv can write no segments, and needs the whole signal in memory."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from eegret.arrays import MICROVOLTS
from eegret.channels import Channel
from eegret.cleaning import Cleaned
from eegret.errors import EegretError
from eegret.exports.samples import Form, marks, si_units, write_multiplexed

_UNITS = {"V": ("µV", MICROVOLTS), "V/m²": ("V/m²", 1.0), None: (None, 1.0)}
_TYPED = re.compile(r"(Stimulus|Response|Comment|Event|Trigger)/(.+)", re.DOTALL)

_Marker = tuple[str, str, int, int]
"""Its type, description, first sample and length."""


def brainvision_units(cleaned: Cleaned) -> list[tuple[str | None, float]]:
    """Each channel's unit in the file, and the factor that leads to it."""
    return [_UNITS[unit] for unit in si_units(cleaned)]


def write_brainvision(cleaned: Cleaned, header: Path, form: Form, *, placed: bool = True) -> None:
    """Write `header` and its two companions. It holds the positions if `placed`."""
    base, units = cleaned.run.base, brainvision_units(cleaned)
    data, marker_file = header.with_suffix(".eeg"), header.with_suffix(".vmrk")
    markers = list(_segments(cleaned) if form == "epochs" else _continuous(cleaned))
    write_multiplexed(cleaned, form, [gain for _, gain in units], data)

    files = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={data.name}"]
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"; Written by Eegret {cleaned.run.version}",
        "",
        *files,
        f"MarkerFile={marker_file.name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(base.layout)}",
        f"SamplingInterval={1e6 / base.sfreq!r}",
    ]
    if form == "epochs":
        lines += [
            f"DataPoints={len(cleaned.kept_epochs) * base.epochs.length}",
            f"SegmentationType={'MARKERBASED' if base.epochs.is_erp else 'FIXTIME'}",
            f"SegmentDataPoints={base.epochs.length}",
        ]
    lines += ["", "[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "", "[Channel Infos]"]
    channels = list(enumerate(base.layout.channels, start=1))
    lines += [
        f"Ch{n}={_field(channel.name)},,1,{units[n - 1][0] or 'n/a'}" for n, channel in channels
    ]
    if placed:
        lines += ["", "[Coordinates]", *(f"Ch{n}={_spherical(channel)}" for n, channel in channels)]
    _write_lines(header, lines)

    lines = [
        "Brain Vision Data Exchange Marker File, Version 1.0",
        "",
        *files,
        "",
        "[Marker Infos]",
    ]
    lines += [
        f"Mk{n}={kind},{_field(description)},{start + 1},{max(length, 1)},0"
        for n, (kind, description, start, length) in enumerate(markers, start=1)
    ]
    _write_lines(marker_file, lines)


def _continuous(cleaned: Cleaned) -> Iterator[_Marker]:
    yield "New Segment", "", 0, 1
    for start, length, name, kind in marks(cleaned):
        if kind == "break":
            yield "New Segment", "", start, 1
        elif kind == "bad":
            yield "Bad Interval", name, start, length
        else:
            yield *_typed(name), start, length


def _segments(cleaned: Cleaned) -> Iterator[_Marker]:
    grid = cleaned.run.base.epochs
    if not 0 <= -grid.offset < grid.length:
        raise EegretError(
            "These epochs do not include their event, and BrainVision cannot say where it lies. "
            "Export them as FIF or EEGLAB, or export the continuous signal."
        )
    for place, epoch in enumerate(cleaned.kept_epochs):
        start = place * grid.length
        yield "New Segment", "", start, 1
        yield "Time 0", "", start - grid.offset, 1
        yield *_typed(grid.conditions[epoch]), start - grid.offset, 1


def _typed(name: str) -> tuple[str, str]:
    """A name that came from a BrainVision file has its marker's type before it."""
    return (found[1], found[2]) if (found := _TYPED.fullmatch(name)) else ("Comment", name)


def _field(text: str) -> str:
    return " ".join(text.splitlines()).replace(",", r"\1")


def _spherical(channel: Channel) -> str:
    """The radius in mm, the angle from the vertex (negative on the left), and that from the ear."""
    if channel.type != "eeg" or not channel.position:
        return "0,0,0"
    x, y, z = channel.position
    side = math.copysign(1, x)
    theta, phi = side * math.atan2(math.hypot(x, y), z), math.atan2(side * y, abs(x))
    return f"{1000 * math.hypot(x, y, z):.4f},{math.degrees(theta):.4f},{math.degrees(phi):.4f}"


def _write_lines(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")
