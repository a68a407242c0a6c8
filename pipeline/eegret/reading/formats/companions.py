"""The files that must travel with a main file."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.formats import fif_parts, folder, names


def source_files(main: Path) -> list[Path]:
    """A main file, or an MFF folder's members, and the companions and sidecars that can be found.

    Never raises: reading says what is wrong.
    """
    format = names.format_of(main)
    files = [] if format == "MFF" else [main]
    for found in (_companions(main, format), _sidecars(main)):
        with suppress(Exception):
            files.extend(found)
    return list(dict.fromkeys(files))


def _companions(main: Path, format: str | None) -> Iterator[Path]:
    named: list[str] = []
    if format == "MFF":
        yield from folder.mff_members(main)
    elif format == "FIF":
        yield from fif_parts.later_parts(main)
    elif format in names.BY_STEM:
        # Nihon Kohden's `.PNT` file holds the patient's name, and nothing that is read.
        endings = [ending for ending in names.BY_STEM[format] if ending != ".PNT"]
        yield from folder.by_stem(main, endings).values()
    elif format == "BrainVision":
        from eegret.reading.formats.brainvision_text import read_header

        stated = read_header(main).companions()
        named = [stated.get("datafile", ""), stated.get("markerfile", f"{main.stem}.vmrk")]
    elif format == "EEGLAB":
        from eegret.reading.formats.eeglab import data_file_name

        named = [data_file_name(main, Limits.from_environment()) or ""]
    for name in filter(None, named):
        with suppress(ReadError):
            yield folder.find_companion(main, name)[0]


def _sidecars(main: Path) -> Iterator[Path]:
    yield from folder.trial_tables(main)
    for files in folder.sidecars(main).values():
        yield from files
