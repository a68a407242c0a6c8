"""XDF, as LabRecorder writes it: the EEG stream, with the marker streams placed by time stamps."""

import os
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element

import numpy as np
import pyxdf
from defusedxml.ElementTree import fromstring

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.events import sort_marks
from eegret.reading.formats.editing import noting, scaled, spread
from eegret.reading.formats.staging import Stage
from eegret.reading.formats.units import volts
from eegret.reading.opened import Opened, StoredChannel, cut_short
from eegret.wording import counted

_STREAM_HEADER, _SAMPLES = 2, 3
_TYPES = {"eeg": "eeg", "": "eeg", "eog": "eog", "ecg": "ecg", "emg": "emg", "exg": "eeg"}
_TYPES |= dict.fromkeys(("trg", "trig", "trigger", "stim", "marker", "markers"), "stim")


@dataclass
class _Stream:
    id: int
    header: Element
    n_samples: int = 0

    def text(self, tag: str) -> str:
        return self.header.findtext(tag, "").strip().lower()

    @property
    def n_channels(self) -> int:
        return int(self.text("channel_count"))

    @property
    def sfreq(self) -> float:
        return float(self.text("nominal_srate"))

    @property
    def is_markers(self) -> bool:
        named = any(word in self.text("type") for word in ("marker", "event", "trigger"))
        irregular = not self.sfreq and self.n_channels == 1
        return named or irregular or self.text("channel_format") == "string"


def read(path: Path, limits: Limits) -> Opened:
    stage = Stage()
    staged = stage.unzipped(path, "source.xdf", limits)
    streams, is_cut = _survey(staged)
    signals = [s for s in streams if s.sfreq > 0 and s.n_samples and not s.is_markers]
    if not signals:
        raise ReadError(f"{path.name} holds no EEG stream. Check what LabRecorder recorded.")
    eeg = max(signals, key=lambda s: (s.text("type") == "eeg", s.n_channels, s.n_samples))
    limits.require_shape(path.name, eeg.n_channels, eeg.n_samples / eeg.sfreq)
    markers = [stream.id for stream in streams if stream.is_markers]
    loaded, _ = pyxdf.load_xdf(staged, [eeg.id, *markers], dejitter_timestamps=False)
    by_id = {stream["info"]["stream_id"]: stream for stream in loaded}
    values, stamps = by_id[eeg.id]["time_series"], by_id[eeg.id]["time_stamps"]

    pieces, times = _clock(stamps, eeg.sfreq)
    n_samples = sum(pieces[-1])
    limits.require_shape(path.name, eeg.n_channels, n_samples / eeg.sfreq)
    # Beyond the ends of the signal, time runs at the nominal rate.
    edges = [-1e6 * eeg.sfreq, *(e for first, n in pieces for e in (first, first + n - 1))]
    edges.append(n_samples - 1 + 1e6 * eeg.sfreq)
    times = [times[0] - 1e6, *times, times[-1] + 1e6]
    found = [marker for id in markers for marker in _markers(by_id[id])]
    places = np.interp([time for time, _ in found], times, edges).tolist()
    notes = [(at, 0, name) for at, (_, name) in zip(places, found, strict=True)]

    channels = _channels(eeg)
    opened = Opened(
        format="XDF",
        sfreq=eeg.sfreq,
        n_samples=len(values),
        channels=channels,
        samples=lambda start, stop: values[start:stop].T.astype(np.float64, order="C"),
        marks=sort_marks(notes, n_samples),
        triggers=tuple(row for row, channel in enumerate(channels) if channel.type == "stim"),
        findings=(cut_short(n_samples / eeg.sfreq),) if is_cut else (),
    )
    if len(signals) > 1:
        message = (
            f"The file holds {len(signals)} streams of signal. Only one was read: that with "
            f"{counted(eeg.n_channels, 'channel')} at {eeg.sfreq:g} Hz."
        )
        rival = sum(s.text("type") == eeg.text("type") for s in signals) > 1
        opened = noting(
            opened,
            Finding(code="other_streams", message=message, level="warning" if rival else "info"),
        )
    if (
        len(values) > eeg.sfreq
        and abs((real := (n_samples - 1) / (times[-2] - times[1])) / eeg.sfreq - 1) > 0.01
    ):
        message = (
            f"The stream states {eeg.sfreq:g} Hz, but its time stamps run at {real:.5g} Hz. Events "
            "are on the right samples, but durations and frequencies may be off by that much."
        )
        opened = noting(opened, Finding(code="rate_differs", message=message, level="warning"))
    return spread(scaled(opened, [channel.unit_v for channel in channels]), pieces, "a dropout")


def _survey(path: Path) -> tuple[list[_Stream], bool]:
    """The streams, and whether the file is cut short. pyxdf takes memory for any stated count."""
    streams: dict[int, _Stream] = {}
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(4)
        while file.tell() < size:
            length = _count(file)
            if (end := file.tell() + length) > size or (end == size and not length):
                return list(streams.values()), True
            tag, id = int.from_bytes(file.read(2), "little"), int.from_bytes(file.read(4), "little")
            if tag == _STREAM_HEADER:
                streams[id] = _Stream(
                    id, fromstring(file.read(length - 6).decode(errors="replace"))
                )
            elif tag == _SAMPLES:
                streams[id].n_samples += (n := _count(file))
                if n * (1 + max(streams[id].n_channels, 0)) > length:
                    raise ValueError("a chunk states more samples than it holds")
            file.seek(end, os.SEEK_SET)
    return list(streams.values()), False


def _count(file: IO[bytes]) -> int:
    if (width := file.read(1)[0]) not in (1, 4, 8):
        raise ValueError("a count has no valid width")
    return int.from_bytes(file.read(width), "little")


def _clock(stamps: FloatArray, sfreq: float) -> tuple[list[tuple[int, int]], list[float]]:
    """Each unbroken piece's first sample and length, and the times of its first and last sample.

    Stamps jitter, and a late batch catches up. A dropout is a delay that never does.
    """
    delay, second = stamps - np.arange(len(stamps)) / sfreq, max(round(sfreq), 2)
    whole = delay[: len(delay) // second * second].reshape(-1, second)
    threshold = 0.5 / sfreq + 2 * (np.quantile(np.ptp(whole, axis=1), 0.25) if whole.size else 0.05)
    cuts = [0]
    for cut in (np.flatnonzero(np.diff(delay) > threshold) + 1).tolist():
        before = delay[max(cut - second, cuts[-1]) : cut].min()
        backlog = round((delay[cut] - delay[cut - 1]) * sfreq)
        if delay[cut : cut + backlog + second].min() - before > threshold:
            cuts.append(cut)
    if (
        not np.isfinite(stamps).all()
        or (np.maximum.accumulate(stamps) - stamps).max() > 1 + threshold
    ):
        raise ReadError(
            "The stream's clock jumps back, so its events cannot be placed. Export each part."
        )

    pieces: list[tuple[int, int]] = []
    times: list[float] = []
    for start, stop in pairwise([*cuts, len(stamps)]):
        n = stop - start
        slope, first = (
            np.polyfit(np.arange(n), stamps[start:stop], 1)
            if n > second
            else (1 / sfreq, np.median(delay[start:stop]) + start / sfreq)
        )
        lost = max(round((first - times[-1]) * sfreq) - 1, 0) if times else 0
        pieces.append((sum(pieces[-1]) + lost if pieces else 0, n))
        times += [first, first + slope * (n - 1)]
    return pieces, times


def _markers(stream: dict[str, Any]) -> list[tuple[float, str]]:
    stamps, values = stream["time_stamps"].tolist(), stream["time_series"]
    if isinstance(values, list):
        return [(t, "/".join(filter(None, row))) for t, row in zip(stamps, values, strict=True)]
    codes = values[:, 0]
    # A stream with a rate repeats its code for as long as that lasts.
    regular = float(stream["info"]["nominal_srate"][0])
    rows = (
        np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
        if regular
        else range(len(codes))
    )
    return [(stamps[row], f"{codes[row]:.10g}") for row in rows]


def _channels(stream: _Stream) -> tuple[StoredChannel, ...]:
    def channel(number: int, element: Element) -> StoredChannel:
        label = element.findtext("label", "").strip() or str(number)
        kind = _TYPES.get(element.findtext("type", "").strip().lower(), "misc")
        unit_v = volts(element.findtext("unit", ""))
        if kind == "stim" or label.lower() in ("trigger", "trig1", "status"):
            return StoredChannel(label, "stim")
        # LSL's convention for EEG is microvolts.
        guess = 1.0 if kind == "misc" else 1e-6
        stored = StoredChannel(label, kind, unit_v=unit_v or guess, unit_is_guessed=not unit_v)
        try:
            x, y, z = (float(element.findtext(f"location/{axis}", "")) for axis in "XYZ")
        except ValueError:
            return stored
        return replace(
            stored, position=(x, y, z) if 0 < abs(x) + abs(y) + abs(z) < np.inf else None
        )

    described = stream.header.findall("desc/channels/channel")
    if len(described) != stream.n_channels:
        described = [Element("channel")] * stream.n_channels
    return tuple(channel(number, element) for number, element in enumerate(described, 1))
