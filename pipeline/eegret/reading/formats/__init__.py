"""Telling formats apart by their first bytes, and opening each with MNE."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path

import mne

from eegret.errors import EegretError, ReadError
from eegret.limits import Limits
from eegret.reading.formats.brainvision import open_brainvision
from eegret.reading.formats.edf import open_edf
from eegret.reading.formats.eeglab import open_eeglab
from eegret.reading.opened import Opened, from_raw
from eegret.reading.formats.names import NAMED_BY as HEADERS_OF

_READABLE = "Eegret reads EDF, BDF, BrainVision (.vhdr), EEGLAB (.set) and FIF"


def _open_fif(path: Path) -> Opened:
    if path.name.lower().endswith("epo.fif"):
        raise ReadError(f"{path.name} holds epochs. Give the continuous recording instead.")
    return from_raw("FIF", mne.io.read_raw_fif(path, verbose="error"))


_FORMATS: list[tuple[bytes, str, Callable[[Path], Opened]]] = [
    (rb"0 {7}", "EDF", open_edf),
    (rb"\xffBIOSEMI", "BDF", open_edf),
    (rb"(\xef\xbb\xbf)?\s*Brain ?Vision[^\n]*Header File", "BrainVision", open_brainvision),
    (rb"MATLAB \d\.\d MAT-file", "EEGLAB", open_eeglab),
    (rb"\0\0\0\x64\0\0\0\x1f", "FIF", _open_fif),
]
_LOOKALIKES = {
    rb"%PDF": "a PDF document",
    rb"PK\x03\x04": "a zip archive or an Office document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "an image",
    rb"(?i)\s*<(!doctype|html)": "a web page, which a failed download often leaves",
    rb"version https://git-lfs|(\.\./)*\.git/annex": "a pointer to a file that was never fetched",
    rb"[^\0-\x08\x0e-\x1a]*\Z": "plain text",
}


def open_source(path: Path, limits: Limits) -> Opened:
    """Open a source by its main file, without loading its samples."""
    head = _head(path)
    limits.require_size(path.name, path.stat().st_size)
    if head.startswith(b"\x1f\x8b") and path.name.endswith(".fif.gz"):
        return _guarded(_open_fif, path, "FIF")
    for signature, name, opener in _FORMATS:
        if re.match(signature, head):
            return _guarded(opener, path, name)
    if headers := HEADERS_OF.get(path.suffix.lower()):
        raise ReadError(
            f"{path.name} cannot be read by itself. If it belongs to a {headers[0]} file, "
            f"give that file along with it. {_READABLE}."
        )
    kinds = (kind for signature, kind in _LOOKALIKES.items() if re.match(signature, head))
    cause = f"it is {kind}" if (kind := next(kinds, None)) else "its first bytes fit no format"
    raise ReadError(
        f"{path.name} is not an EEG recording that Eegret can read: {cause}. {_READABLE}. "
        "Check the file, or export the recording to one of those."
    )


def _head(path: Path) -> bytes:
    if path.is_dir():
        raise ReadError(f"{path.name} is a folder. Give one recording in it. {_READABLE}.")
    try:
        with path.open("rb") as file:
            head = file.read(256)
    except OSError as error:
        raise ReadError(
            f"{path.name} cannot be opened: {error.strerror}. Check the path."
        ) from None
    if not head:
        raise ReadError(f"{path.name} is empty, so it is no EEG recording. Copy the file again.")
    return head


def _guarded(opener: Callable[[Path], Opened], path: Path, name: str) -> Opened:
    try:
        with warnings.catch_warnings(action="ignore"):  # What matters becomes a finding.
            return opener(path)
    except (EegretError, MemoryError):
        raise
    except Exception as error:  # MNE's readers raise every kind of error on a damaged file.
        detail = str(error).replace(f"{path.parent.absolute()}/", "")[:200] or type(error).__name__
        raise ReadError(
            f"{path.name} begins like {name}, but it is damaged or incomplete ({detail}). "
            "Copy or export it again."
        ) from error
