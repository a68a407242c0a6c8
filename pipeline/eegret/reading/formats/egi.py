"""EGI's simple binary format, `.raw`.

MNE's reader leaves integer samples in microvolts, makes an event of every sample of a long one,
and fails on a file that is cut short.
"""

import struct
from pathlib import Path

import numpy as np

from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.events import sort_marks
from eegret.reading.formats.binary import multiplexed, refuse_text
from eegret.reading.opened import Opened, StoredChannel, truncated

_HEADER = struct.Struct(">i16xHH2xHHIH")
_DTYPES = {2: ">i2", 4: ">f4", 6: ">f8"}
_BLOCK = 2**13


def read(path: Path, limits: Limits) -> Opened:
    with path.open("rb") as file:
        version, sfreq, n, bits, range_uv, n_stated, n_codes = _HEADER.unpack(file.read(36))
        if version not in _DTYPES:
            raise ReadError(
                f"{path.name} is segmented, and does not say where its segments' time zero is. "
                "Export the continuous recording from Net Station."
            )
        limits.require_shape(path.name, n, n_stated / sfreq)
        codes = [file.read(4).decode("latin-1").strip("\0 ") for _ in range(n_codes)]
    offset, frame = 36 + 4 * n_codes, (n + n_codes) * np.dtype(_DTYPES[version]).itemsize
    limits.require_size(path.name, n_stated * frame)
    refuse_text(path, offset)
    n_found = min((path.stat().st_size - offset) // frame, n_stated)
    stored = multiplexed(path, _DTYPES[version], n + n_codes, sfreq, offset=offset)

    notes = []
    for start in range(0, n_found if codes else 0, _BLOCK):
        on = stored(max(start - 1, 0), min(start + _BLOCK, n_found))[n:] != 0
        on = on if start else np.pad(on, [(0, 0), (1, 0)])
        for row, sample in np.argwhere(on[:, 1:] & ~on[:, :-1]).tolist():
            # `epoc` is where recording resumed.
            notes.append((start + sample, 0, "boundary" if codes[row] == "epoc" else codes[row]))
    gain = 1e-6 * (range_uv * 2.0**-bits if bits and range_uv else 1)
    return Opened(
        format="EGI",
        sfreq=float(sfreq),
        n_samples=n_found,
        channels=tuple(StoredChannel(f"E{row + 1}", unit_v=1e-6) for row in range(n)),
        samples=lambda start, stop: stored(start, stop)[:n] * gain,
        marks=sort_marks(notes, n_found),
        findings=(truncated(n_found / sfreq, n_stated / sfreq),) if n_found < n_stated else (),
    )
