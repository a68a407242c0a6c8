"""Neuroscan's `.cnt`, whose header does not say whether a sample has 16 or 32 bits."""

import struct
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.formats.binary import multiplexed, refuse_text
from eegret.reading.formats.editing import noting
from eegret.reading.opened import Opened, from_raw

_EVENT_BYTES = {1: 8, 2: 19, 3: 19}
_RESUMED = (0xB, 0xE)
"""In an event's accept bits: a DC correction, and a stop of the recording."""
_PROBE = 1000


def read(path: Path, limits: Limits) -> Opened:
    with path.open("rb") as file:
        fixed = file.read(900)
    n, sfreq = struct.unpack_from("<H4xH", fixed, 370)
    n_stated, end = struct.unpack_from("<i18xI", fixed, 864)
    limits.require_shape(path.name, n)
    start, size = 900 + 75 * n, path.stat().st_size
    end += max(size - end, 0) // 2**32 * 2**32  # The field wraps around in a large file.
    if not start < end <= size - 9:
        raise ReadError(
            f"{path.name} holds {size:,} bytes, but its samples should end at {end:,}, before its "
            "events. It is cut short or was not closed. Copy or export it again."
        )
    refuse_text(path, start)
    kind, events = _events(path, end)
    offsets = [offset - start for _, offset in events if kind != 3]
    width = _width(path, n, start, end, n_stated, offsets)
    n_found = (end - start) // (n * width)
    limits.require_shape(path.name, n, n_found / sfreq)
    ends_early = 0 < n_stated < n_found and not _goes_on(path, n, start, width, n_stated, n_found)

    raw = mne.io.read_raw_cnt(
        path,
        data_format=f"int{8 * width}",
        recompute_n_samples=not ends_early and n_stated != n_found,
        header="new",  # Otherwise the fifth letter of a label marks its channel as bad.
        verbose="error",
    )
    opened = from_raw("Neuroscan", raw, unit_v=1e-6)
    for accept, offset in events:
        sample = offset if kind == 3 else (offset - start) // (n * width)
        if accept >> 4 in _RESUMED and 0 < sample < opened.n_samples:
            opened.marks.breaks.add(sample)
    if ends_early:
        message = (
            f"The header states {n_stated / sfreq:g} s, which were read. The file holds more "
            "bytes, but they do not continue the signal."
        )
        opened = noting(opened, Finding(code="longer_than_stated", message=message))
    # The file's positions are only places on the screen.
    return replace(opened, channels=tuple(replace(c, position=None) for c in opened.channels))


def _events(path: Path, end: int) -> tuple[int, list[tuple[int, int]]]:
    """The table's kind, and each event's accept bits and offset."""
    with path.open("rb") as file:
        file.seek(end)
        kind, n_bytes = struct.unpack("<BI4x", file.read(9))
        if end + 9 + n_bytes > path.stat().st_size:
            raise ReadError(f"{path.name} ends within its list of events. Copy it again.")
        return kind, list(struct.iter_unpack(f"<3xBI{_EVENT_BYTES[kind] - 8}x", file.read(n_bytes)))


def _width(path: Path, n: int, start: int, end: int, n_stated: int, offsets: list[int]) -> int:
    """The bytes in a sample, by the signal itself, or else by the header or the events' places.

    Read with 32 bits, a 32-bit signal moves about as fast as its low halves do. A 16-bit one
    moves some 65,536 times as fast, since the next channel lands in the high half.
    """
    n_wide = (end - start) // (4 * n)
    wide = multiplexed(path, "<i4", n, 1, offset=start)
    ratios = []
    for first in np.linspace(0, max(n_wide - _PROBE, 0), 9, dtype=int).tolist():
        block = wide(first, min(first + _PROBE, n_wide))
        whole, low = _step(block), _step(block.astype(np.int64).astype(np.int16).astype(float))
        ratios += (whole[low > 0] / low[low > 0]).tolist()
    if ratios and not 100 < (ratio := np.median(ratios)) < 1000:
        return 4 if ratio <= 100 else 2
    if fitting := [width for width in (2, 4) if n_stated * n * width == end - start]:
        return fitting[0]
    if any(offset % (4 * n) == 2 * n for offset in offsets):
        return 2
    raise ReadError(
        f"Nothing in {path.name} shows whether its samples have 16 or 32 bits. Export it in "
        "another format, such as EDF."
    )


def _goes_on(path: Path, n: int, start: int, width: int, n_stated: int, n_found: int) -> bool:
    """Whether the signal is alike before and after the length in the header, often a stale one."""
    stored = multiplexed(path, f"<i{width}", n, 1, offset=start)
    before = np.median(_step(stored(max(n_stated - _PROBE, 0), n_stated + 1)))
    after = np.median(_step(stored(n_stated - 1, min(n_stated + _PROBE, n_found))))
    return bool(before / 30 <= after <= before * 30)


def _step(block: FloatArray) -> FloatArray:
    return np.asarray(np.abs(np.diff(block)).mean(axis=1))
