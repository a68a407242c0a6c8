"""EDF and BDF. MNE reads the samples; the header is checked here for what it passes over."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.reading.opened import Opened, from_raw, truncated
from eegret.wording import listing

_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "nv": 1e-9, "microv": 1e-6}
_SCALED_BY_MNE = ("µV", "\x83\xcaV", "uV", "mV")


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    samples_per_record: int

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class _Header:
    format: str
    may_have_gaps: bool
    n_records: int
    record_s: float
    signals: list[_Signal]

    def n_bytes(self, signals: list[_Signal]) -> int:
        """Of these signals in one record."""
        return (3 if self.format == "BDF" else 2) * sum(s.samples_per_record for s in signals)

    def offset(self, record: int) -> int:
        return 256 * (1 + len(self.signals)) + record * self.n_bytes(self.signals)


def open_edf(path: Path) -> Opened:
    header = _read_header(path)
    signals = [signal for signal in header.signals if not signal.is_annotations]
    if not signals:
        raise ReadError(f"{path.name} holds only annotations. Give the file with the signals.")
    n_records = (path.stat().st_size - header.offset(0)) // header.n_bytes(header.signals)
    if n_records < 1:
        raise ReadError(f"{path.name} ends before its first samples. Copy the file again.")
    if header.may_have_gaps:
        _require_no_gaps(path, header, n_records)

    findings = []
    if n_records < header.n_records:
        findings.append(truncated(n_records * header.record_s, header.n_records * header.record_s))
    fastest = max(signal.samples_per_record for signal in signals)
    if slow := [signal.label for signal in signals if signal.samples_per_record < fastest]:
        message = f"These channels have a lower rate, and were resampled: {listing(slow)}."
        findings.append(Finding(code="mixed_rates", message=message, level="warning"))
    gains = {
        row: _VOLTS[signal.unit.lower()]
        for row, signal in enumerate(signals)
        if signal.unit not in _SCALED_BY_MNE and signal.unit.lower() in _VOLTS
    }
    opened = from_raw(header.format, _read_raw(path, header.format))
    gain = np.array(
        [[1.0 if row in opened.triggers else gains.get(row, 1.0)] for row in range(len(signals))]
    )
    return replace(
        opened,
        samples=lambda start, stop: gain * opened.samples(start, stop),
        findings=tuple(findings),
    )


def _read_raw(path: Path, format: str) -> mne.io.BaseRaw:
    reader = mne.io.read_raw_bdf if format == "BDF" else mne.io.read_raw_edf

    def read(encoding: str) -> mne.io.BaseRaw:
        if path.suffix[1:].upper() == format:
            return reader(path, encoding=encoding, verbose="error")
        with path.open("rb") as file:  # MNE refuses another ending, but takes an open file.
            return reader(file, encoding=encoding, preload=True, verbose="error")

    try:
        return read("utf8")
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        return read("latin1")  # Against the standard, but common in annotations.


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        fixed = file.read(256).decode("latin-1")
        n = int(_trimmed(fixed[252:256]))
        table = file.read(256 * max(n, 0)).decode("latin-1")

    def column(offset: int, width: int) -> list[str]:
        return [_trimmed(table[n * offset + i * width :][:width]) for i in range(n)]

    return _Header(
        format="BDF" if fixed[0] == "\xff" else "EDF",
        may_have_gaps=fixed[195:197] == "+D",
        n_records=int(_trimmed(fixed[236:244])),
        record_s=float(_trimmed(fixed[244:252])),
        signals=list(map(_Signal, column(0, 16), column(96, 8), map(int, column(216, 8)))),
    )


def _trimmed(field: str) -> str:
    return field.partition("\0")[0].strip()


def _require_no_gaps(path: Path, header: _Header, n_records: int) -> None:
    """Many continuous files are flagged EDF+D. The records' own time stamps tell."""
    clock = next((i for i, s in enumerate(header.signals) if s.is_annotations), None)
    if clock is None:
        return
    stamps = []
    with path.open("rb") as file:
        for record in (0, n_records - 1):
            file.seek(header.offset(record) + header.n_bytes(header.signals[:clock]))
            stamps.append(float(re.split(rb"[\x14\x15]", file.read(32))[0]))
    missing_s = stamps[1] - stamps[0] - (n_records - 1) * header.record_s
    if abs(missing_s) > 1e-3:
        raise ReadError(
            f"{path.name} was paused for {missing_s:g} s in all (EDF+D), and joining its parts "
            "would misplace the events. Export each part as a file of its own."
        )
