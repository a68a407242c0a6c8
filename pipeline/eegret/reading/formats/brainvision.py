"""BrainVision: a header, a data file and a marker file. MNE reads it by a tidied header."""

import math
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path, PureWindowsPath

import mne
import numpy as np

from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.events import sort_marks
from eegret.reading.formats.binary import refuse_text
from eegret.reading.formats.brainvision_text import Header, fields, read_header, read_markers
from eegret.reading.formats.editing import as_epochs, noting, scaled
from eegret.reading.formats.folder import beside, find_companion
from eegret.reading.formats.staging import Stage
from eegret.reading.formats.units import volts
from eegret.reading.opened import Opened, StoredChannel, cut_short, from_raw, truncated
from eegret.tables import to_number

_WIDTHS = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_TIME_ZERO = "Time 0/"


def read(path: Path, limits: Limits) -> Opened:
    header = read_header(path)
    n_channels, interval_us = (
        int(header.number("NumberOfChannels")),
        header.number("SamplingInterval"),
    )
    n_stated = int(header.number("DataPoints", default=0))
    limits.require_shape(path.name, n_channels, n_stated * interval_us / 1e6)
    if "FREQ" in header.get("DataType").upper():
        raise ReadError(f"{path.name} holds spectra. Export the signal over time instead.")
    if "datafile" not in (named := header.companions()):
        raise ReadError(f"{path.name} names no data file. Export the recording again.")
    data, findings = find_companion(path, named["datafile"])
    limits.require_size(data.name, data.stat().st_size)
    markers = []
    if "markerfile" in named:
        markers = _markers(path, named["markerfile"], findings)
    elif unnamed := beside(path, f"{path.stem}.vmrk"):
        markers = read_markers(unnamed)

    channels, gains = zip(*(_channel(header, n + 1) for n in range(n_channels)), strict=True)
    opened = _samples(header, data, [channel.label for channel in channels], n_stated)
    opened = replace(
        scaled(opened, gains),
        channels=channels,
        marks=sort_marks(markers, opened.n_samples),
        triggers=tuple(row for row, channel in enumerate(channels) if channel.type == "stim"),
    )
    opened = noting(opened, *findings)
    length = int(header.number("SegmentDataPoints", default=0))
    if header.get("SegmentationType").upper() not in ("MARKERBASED", "FIXTIME") or not length:
        return opened
    zero = next((round(at) % length for at, _, name in markers if name == _TIME_ZERO), 0)
    return as_epochs(opened, length=length, offset=-zero, fallback=_TIME_ZERO)


def _markers(path: Path, named: str, findings: list[Finding]) -> list[tuple[float, float, str]]:
    """Adds to `findings`, which are the data file's so far."""
    if not any(
        beside(path, name) for name in (PureWindowsPath(named).name, path.stem + Path(named).suffix)
    ):
        message = (
            "The marker file is missing, so events and breaks are unknown. If the recording has "
            "any, add that file and try again."
        )
        findings.append(Finding(code="no_markers", message=message, level="warning"))
        return []
    file, renamed = find_companion(path, named)
    findings += renamed
    if {"companion_shared", "companion_renamed"} <= {finding.code for finding in findings}:
        raise ReadError(
            f"{path.name} was renamed, but not all of its files are with it, and another recording "
            "now bears its old name. Add its own data and marker files and try again."
        )
    return read_markers(file)


def _channel(header: Header, number: int) -> tuple[StoredChannel, float]:
    """A channel, and the volts in each of its stored units."""
    line = header.get(f"Ch{number}", "channelinfos")
    label, _, resolution, unit, *rest = [*fields(line), "", "", "", ""]
    if unit.isdigit() and re.fullmatch(r"-?\d+", resolution):  # Cut at a decimal comma.
        resolution, unit = f"{resolution}.{unit}", rest[0]
    if not line or (gain := to_number(resolution or "1")) is None:
        raise ReadError(
            f"{header.path.name} does not describe channel {number} with a name and a resolution. "
            "Copy or export it again."
        )
    unit_v = volts(unit or "µV")
    kind = "stim" if label == "STI 014" else "eeg" if unit_v else "misc"
    unit_v = 1.0 if kind != "eeg" or unit_v is None else unit_v
    position = _position(header.get(f"Ch{number}", "coordinates"))
    channel = StoredChannel(
        label or str(number), kind, position=position, unit_v=unit_v, unit_is_guessed=not unit
    )
    return channel, gain * unit_v


def _position(line: str) -> tuple[float, float, float] | None:
    """From a radius, the angle from the vertex, and the angle from the right ear."""
    numbers = [number for field in fields(line) if (number := to_number(field)) is not None]
    if len(numbers) != 3 or not numbers[0]:
        return None
    radius = 95.0 if numbers[0] == 1 else numbers[0]  # 1 stands for an ideal head.
    theta, phi = map(math.radians, numbers[1:])
    across = radius * math.sin(theta)
    return across * math.cos(phi), across * math.sin(phi), radius * math.cos(theta)


def _samples(header: Header, data: Path, labels: list[str], n_stated: int) -> Opened:
    """In stored units."""
    stage, sfreq = Stage(), 1e6 / header.number("SamplingInterval")
    binary = header.get("BinaryFormat", "binaryinfos").upper() or "INT_16"
    by_channel = header.get("DataOrientation").upper() == "VECTORIZED"
    # A signed V-Amp file has one more channel than it states.
    signed = header.path.suffix.lower() == ".ahdr" or "signature" in header.sections
    if header.get("DataFormat").upper() == "ASCII":
        staged, binary = stage.folder / "source.eeg", "IEEE_FLOAT_32"
        _convert_text(header, data, staged, None if by_channel else len(labels), len(labels))
    elif binary not in _WIDTHS or header.get("UseBigEndianOrder", "binaryinfos").upper() == "YES":
        raise ReadError(
            f"{header.path.name} states a kind of sample that cannot be read. Export it as "
            "IEEE_FLOAT_32, in the usual byte order."
        )
    else:
        refuse_text(data)
        staged = stage.link(data, "source.eeg")
    n_found, n_left = divmod(staged.stat().st_size, _WIDTHS[binary] * (len(labels) + signed))
    # Stored channel by channel, a file of another length would mix the channels up.
    if not n_found or (by_channel and (n_left or n_stated not in (0, n_found))):
        stated = f" of {n_stated / sfreq:g} s" if n_stated else ""
        raise ReadError(
            f"{data.name} holds {n_found / sfreq:g} s{stated}, and is not the whole of what "
            f"{header.path.name} describes. Copy it again."
        )
    if 0 < n_stated < n_found:
        raise ReadError(
            f"{data.name} holds {n_found / sfreq:g} s, but {header.path.name} states "
            f"{n_stated / sfreq:g} s. Check that the two belong together."
        )

    def open_with(names: list[str], comment: str) -> Opened:
        lines = [
            "Brain Vision Data Exchange Header File Version 1.0",
            "[Common Infos]\nDataFile=source.eeg\nDataFormat=BINARY",
            f"DataOrientation={'VECTORIZED' if by_channel else 'MULTIPLEXED'}",
            f"NumberOfChannels={len(names)}\nSamplingInterval={header.number('SamplingInterval')}",
            f"[Binary Infos]\nBinaryFormat={binary}\n[Channel Infos]",
            *(f"Ch{number}={name},,1,V" for number, name in enumerate(names, 1)),
            f"[Comment]{comment}",
        ]
        tidy = stage.write("\n".join(lines), "source.ahdr" if signed else "source.vhdr")
        return from_raw("BrainVision", mne.io.read_raw_brainvision(tidy, verbose="error"))

    opened = open_with([f"ch{number}" for number in range(len(labels))], "")
    try:  # The comment is free text, which only may hold the amplifier's filters.
        filtered = open_with(labels, re.sub("(?i)codepage", "", header.comment))
    except Exception:
        filtered = opened
    opened = replace(opened, highpass_hz=filtered.highpass_hz, lowpass_hz=filtered.lowpass_hz)
    if n_found < n_stated:
        opened = noting(opened, truncated(n_found / sfreq, n_stated / sfreq))
    elif n_left:
        opened = noting(opened, cut_short(n_found / sfreq))
    return stage.held_by(opened)


def _convert_text(
    header: Header, data: Path, binary: Path, width: int | None, n_channels: int
) -> None:
    """`width` is the numbers in a line, or None where each line is a whole channel."""
    n_lines, n_columns = (
        int(header.number(key, "asciiinfos", 0)) for key in ("SkipLines", "SkipColumns")
    )
    has_commas, n_rows = header.get("DecimalSymbol", "asciiinfos") == ",", 0
    by_channel = width is None
    with data.open(encoding="utf-8-sig", errors="replace") as lines, binary.open("wb") as target:
        for number, line in enumerate(islice(lines, n_lines, None), n_lines + 1):
            cells = line.replace(",", "." if has_commas else " ").replace(";", " ").split()
            if not cells:
                continue
            try:
                values = np.array(cells[n_columns:], "<f4").reshape(width or -1)
            except ValueError:
                raise ReadError(
                    f"{data.name}, line {number}: this is not a full row of numbers. "
                    "Export the recording again."
                ) from None
            width, n_rows = len(values), n_rows + 1
            target.write(values.tobytes())
    if by_channel and n_rows != n_channels:
        raise ReadError(f"{data.name} holds {n_rows} of {n_channels} channels. Copy it again.")
