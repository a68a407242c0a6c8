"""Opening a source of any format. A reader's libraries are imported when its format is met."""

from __future__ import annotations

import math
import re
import warnings
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from eegret.errors import EegretError, ReadError
from eegret.limits import Limits
from eegret.reading.formats import names

if TYPE_CHECKING:
    from eegret.reading.opened import Opened

_READERS = {
    "EDF": "edf",
    "BDF": "edf",
    "GDF": "gdf",
    "BrainVision": "brainvision",
    "EEGLAB": "eeglab",
    "FIF": "fif",
    "EGI": "egi",
    "MFF": "mff",
    "Neuroscan": "neuroscan",
    "ANT": "ant",
    "Curry": "curry",
    "Nihon Kohden": "nihon_kohden",
    "XDF": "xdf",
}
"""For each format, the module whose `read(path, limits)` opens it."""
_READABLE = f"Eegret reads {', '.join(_READERS)}"
_LOOKALIKES = {
    rb"%PDF": "a PDF document",
    rb"PK\x03\x04": "a zip archive or an Office document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "an image",
    rb"(?i)\s*<(!doctype|html)": "a web page, which a failed download often leaves",
    rb"version https://git-lfs|(\.\./)*\.git/annex": "a pointer to a file that was never fetched",
    rb"[^\0-\x08\x0e-\x1a]*\Z": "plain text",
}


def open_source(path: Path, limits: Limits) -> Opened:
    """Open a source by its main file or MFF folder, and apply its sidecars."""
    from eegret.reading.formats.bids import with_sidecars
    from eegret.reading.formats.editing import each_event_once

    if (format := names.format_of(path)) is None:
        raise ReadError(_why_unreadable(path))
    limits.require_size(path.name, path.stat().st_size)
    reader = import_module(f"{__name__}.{_READERS[format]}")
    try:
        with warnings.catch_warnings(action="ignore"):  # What matters becomes a finding.
            opened: Opened = reader.read(path, limits)
    except (EegretError, MemoryError, ImportError):
        raise
    except Exception as error:  # The libraries raise every kind of error on a damaged file.
        # Their messages are left out, since they may quote the patient's fields of a header.
        raise ReadError(
            f"{path.name} begins like {format}, but it is damaged or incomplete. "
            "Copy or export it again."
        ) from error
    if not 0 < opened.sfreq < math.inf or opened.n_samples < 1 or not opened.channels:
        raise ReadError(f"{path.name} holds no samples. Check that this is the right file.")
    limits.require_shape(path.name, len(opened.channels), opened.n_samples / opened.sfreq)
    return each_event_once(with_sidecars(opened, path))


def _why_unreadable(path: Path) -> str:
    if path.is_dir():
        return f"{path.name} is a folder. Give one recording in it. {_READABLE}."
    if path.exists() and not path.is_file():
        return f"{path.name} is not a regular file. Check the path."
    try:
        head, zipped = names.first_bytes(path), names.is_gzipped(path)
    except OSError as error:
        return f"{path.name} cannot be opened: {error.strerror}. Check the path."
    if zipped:
        return f"{path.name} is gzipped, which only FIF and XDF may be. Unpack it first."
    if not head:
        return f"{path.name} is empty, so it is no EEG recording. Copy the file again."
    if headers := names.NAMED_BY.get(path.suffix.lower()):
        return (
            f"{path.name} cannot be read by itself. If it belongs to a {headers[0]} file"
            f"{' or a .dap file' * (path.suffix.lower() == '.dat')}, give that file along with it. "
            f"{_READABLE}."
        )
    kinds = (kind for signature, kind in _LOOKALIKES.items() if re.match(signature, head))
    cause = f"it is {kind}" if (kind := next(kinds, None)) else "its first bytes fit no format"
    return (
        f"{path.name} is not an EEG recording that Eegret can read: {cause}. {_READABLE}. "
        "Check the file, or export the recording to one of those."
    )
