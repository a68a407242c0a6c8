"""Which of a folder's recordings are whole, and have stopped growing."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.formats import fif_parts, folder, names
from eegret.reading.formats.brainvision_text import read_header
from eegret.reading.sources import find_sources


class Stamp(NamedTuple):
    size: int
    mtime_ns: int


class Survey:
    """The files below a folder, and since when each has stood still.

    That is observed, not read from a file's date, which a copy keeps and a share's clock may shift.
    """

    def __init__(self, top: Path) -> None:
        self.top = top
        self.stamps: dict[Path, Stamp] = {}
        self.sources: list[Path] = []
        """Main files, MFF folders and zips."""
        self._since: dict[Path, float] = {}

    def update(self, now: float) -> None:
        stamps = {}
        for parent, _, found in os.walk(self.top):
            for path in (Path(parent, name) for name in sorted(found)):
                with suppress(OSError):  # It has just gone, or is a link to nothing.
                    stat = path.stat()
                    stamps[path] = Stamp(stat.st_size, stat.st_mtime_ns)
        if stamps != self.stamps:
            sources = find_sources(stamps)
            self.sources = sorted([*sources.main, *sources.archives])
        self._since = {
            path: self._since[path] if self.stamps.get(path) == stamp else now
            for path, stamp in stamps.items()
        }
        self.stamps = stamps

    def last_change(self, files: Iterable[Path], now: float) -> float:
        """Sidecars above the folder, and MFF folders themselves, don't count."""
        own = (file for file in files if file.is_relative_to(self.top) and not file.is_dir())
        return max((self._since.get(file, now) for file in own), default=-float("inf"))


def what_is_missing(main: Path, files: Sequence[Path]) -> str | None:
    """What a source still lacks, if its files show it."""
    format, present = names.format_of(main), {file.name.lower() for file in files}
    if format == "MFF":
        return next((name for name in ("info.xml", "signal1.bin") if name not in present), None)
    if main.stat().st_size == 0:
        return "its content"
    is_data = format is None and main.suffix.lower() in names.NAMED_BY
    if is_data or (format == "Curry" and len(files) == 1):
        return "its header"
    if format == "FIF" and _lacks_a_part(main):
        return "its next part"
    for name in _named_companions(main, format):
        try:
            if folder.find_companion(main, name)[0].stat().st_size == 0:
                return f"the content of {name}"
        except ReadError:
            return name
    return None


def _lacks_a_part(first: Path) -> bool:
    goes_on = False
    with suppress(ReadError):
        for part in fif_parts.chain(first, Limits.from_environment()):
            goes_on = part.has_next
    return goes_on


def _named_companions(main: Path, format: str | None) -> list[str]:
    with suppress(Exception):  # A damaged header is sent, and its recording then says so.
        if format == "BrainVision":
            return list(read_header(main).companions().values())
        if format == "EEGLAB":
            from eegret.reading.formats.eeglab import data_file_name

            return list(filter(None, [data_file_name(main, Limits.from_environment())]))
    return []
