"""From the paths on a command line to the groups of files that travel together."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from eegret.errors import EegretError
from eegret.reading.formats.companions import source_files
from eegret.reading.sources import find_sources
from eegret_server.uploads.paths import parse_path

Report = Callable[[Path, str], None]

_STRAY = "It is not an EEG recording."


@dataclass(frozen=True)
class LocalFile:
    path: Path
    size: int


Parcel = dict[str, LocalFile]
"""One batch's files, by their paths on the server."""


def pack(paths: Sequence[Path], *, fail: Report, ignore: Report) -> list[Parcel]:
    """Make a parcel of each folder, and one of the single files of each folder. None goes twice."""
    groups: list[dict[str, Path]] = []
    loose: dict[Path, dict[str, Path]] = {}
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where it may not look.
            groups.append(_folder(path, fail, ignore))
        elif not os.path.lexists(path):
            fail(path, "There is no such file or folder.")
        else:
            files = loose.setdefault(_absolute(path).parent, {})
            files.update({file.name: file for file in source_files(path)} | {path.name: path})

    seen: set[Path] = set()
    parcels = []
    for group in [*groups, *loose.values()]:
        fresh = {name: file for name, file in group.items() if _absolute(file) not in seen}
        seen.update(map(_absolute, fresh.values()))
        if parcel := dict(_readable(fresh, fail)):
            parcels.append(parcel)
    return parcels


def _folder(folder: Path, fail: Report, ignore: Report) -> dict[str, Path]:
    files = []
    walk = os.walk(folder, onerror=lambda e: fail(Path(e.filename), f"{e.strerror}."))
    for parent, folders, names in walk:
        files += [Path(parent, name) for name in names]
        for link in (Path(parent, name) for name in folders if Path(parent, name).is_symlink()):
            ignore(link, "It is a link to a folder. Name it on the command line to send it.")
    sources = find_sources(sorted(files))
    if not sources.main:
        fail(folder, "This folder holds no EEG recording.")
        return {}
    for stray in sources.ignored:
        ignore(stray, _STRAY)
    top = _absolute(folder).name or "root"
    wanted = sorted(set(files) - set(sources.ignored))
    return {f"{top}/{file.relative_to(folder).as_posix()}": file for file in wanted}


def _readable(files: dict[str, Path], fail: Report) -> Iterator[tuple[str, LocalFile]]:
    for name, path in files.items():
        try:
            parse_path(name)
            if not path.is_file():
                raise EegretError("It is not a regular file, or it is a link to nothing.")
            with path.open("rb") as file:
                size = file.seek(0, os.SEEK_END)
        except OSError as error:
            fail(path, f"It cannot be read: {error.strerror}.")
        except EegretError as error:
            fail(path, str(error))
        else:
            yield name, LocalFile(path, size)


def _absolute(path: Path) -> Path:
    """Links are not followed: a DataLad file is a link to a file with another name."""
    return Path(os.path.normpath(path.absolute()))
