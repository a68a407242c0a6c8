"""The header and the records of EDF and BDF (Kemp and Olivan 2003), for what MNE passes over."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import FloatArray, IntArray
from eegret.errors import ReadError
from eegret.limits import Limits

_NOTE = re.compile(rb"([+-]\d+(?:[.,]\d*)?)(?:\x15(\d+(?:[.,]\d*)?))?\x14([^\0]*)")


@dataclass(frozen=True)
class Signal:
    stored_label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    per_record: int
    first: int
    """Its first sample's place in a record."""

    @property
    def label(self) -> str:
        return _trimmed(self.stored_label)

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    def to_physical(self, digital: IntArray) -> FloatArray:
        gain = (self.physical[1] - self.physical[0] or 1) / (self.digital[1] - self.digital[0] or 1)
        return (digital - self.digital[0]) * gain + self.physical[0]


@dataclass(frozen=True)
class Header:
    path: Path
    format: str
    may_have_gaps: bool
    n_stated: int
    """Records, or -1 if the recorder never said."""
    n_bytes: int
    record_s: float
    signals: list[Signal]

    @property
    def width(self) -> int:
        return 3 if self.format == "BDF" else 2

    @property
    def offset(self) -> int:
        return 256 * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return self.width * sum(signal.per_record for signal in self.signals)

    @property
    def n_records(self) -> int:
        return (self.n_bytes - self.offset) // self.record_bytes

    def stored(self, signal: Signal, records: slice = slice(None)) -> NDArray[np.uint8]:
        """A signal's bytes, a row for each record."""
        shape = (self.n_records, self.record_bytes)
        mapped = np.memmap(self.path, np.uint8, "r", self.offset, shape)
        first = self.width * signal.first
        return np.array(mapped[records, first : first + self.width * signal.per_record])

    def digital(self, signal: Signal, records: slice = slice(None)) -> IntArray:
        stored = self.stored(signal, records).reshape(-1, self.width)
        words = np.zeros((len(stored), 4), np.uint8)
        words[:, 4 - self.width :] = stored
        return np.asarray(words.view("<i4")[:, 0] >> 8 * (4 - self.width), dtype=np.intp)


def read_header(path: Path, limits: Limits) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256).decode("latin-1")
        n = int(_trimmed(fixed[252:256]))
        table = file.read(256 * max(n, 0))

    def column(offset: int, width: int) -> list[str]:
        starts = range(n * offset, n * (offset + width), width)
        return [table[start : start + width].strip().decode("latin-1") for start in starts]

    def numbers(offset: int) -> list[float]:
        return [_number(field) for field in column(offset, 8)]

    labels = column(0, 16)
    limits.require_shape(path.name, sum("DF Annotations" not in label for label in labels))
    if n < 1 or len(table) < 256 * n:
        raise ReadError(f"{path.name} ends within its header. Copy the file again.")
    counts = [int(count) for count in numbers(216)]
    if min(counts) < 1:
        raise ValueError("a signal has no samples")
    physical = zip(numbers(104), numbers(112), strict=True)
    digital = zip(numbers(120), numbers(128), strict=True)
    firsts = np.cumsum([0, *counts]).tolist()
    return Header(
        path=path.absolute(),
        format="BDF" if fixed[0] == "\xff" else "EDF",
        may_have_gaps=fixed[195:197] == "+D",
        n_stated=int(_number(fixed[236:244])),
        n_bytes=path.stat().st_size,
        record_s=_number(fixed[244:252]),
        signals=list(map(Signal, labels, column(96, 8), physical, digital, counts, firsts)),
    )


def read_notes(header: Header) -> tuple[list[float | None], list[tuple[float, float, str]]]:
    """Each record's time stamp, and each annotation's onset, duration and text, in seconds."""
    stamps: list[float | None] = [None] * header.n_records
    notes = []
    for index, signal in enumerate(s for s in header.signals if s.is_annotations):
        for record, row in enumerate(header.stored(signal)):
            for place, (onset, duration, rest) in enumerate(_NOTE.findall(row.tobytes())):
                times = _number(onset.decode()), _number(duration.decode() or "0")
                texts = rest.split(b"\x14")
                if index == place == 0 and not texts[0]:
                    stamps[record] = times[0]
                notes += [(*times, _decoded(text)) for text in texts if text]
    # MNE repeats an annotation for each of its channels, whose name follows `@@`.
    shared = {(at, length, text.split("@@")[0]) for at, length, text in notes if "@@" in text}
    return stamps, [note for note in notes if "@@" not in note[2]] + sorted(shared)


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:  # Against the standard, but common.
        return text.decode("cp1252", errors="replace")


def _number(field: str) -> float:
    if not math.isfinite(number := float(_trimmed(field).replace(",", "."))):
        raise ValueError("a field is not finite")
    return number


def _trimmed(field: str) -> str:
    return field.partition("\0")[0].strip()
