"""From the paths on a command line to the groups of files that travel together."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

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

    def sha256(self, progress: Callable[[int], None]) -> str:
        digest = hashlib.sha256()
        with self.path.open("rb") as file:
            while block := file.read(min(2**22, self.size - file.tell())):
                digest.update(block)
                progress(file.tell())
        self.require_unchanged()
        return digest.hexdigest()

    def require_unchanged(self) -> None:
        if self.path.stat().st_size != self.size:
            raise EegretError("It changed while it was sent. Send it when it is complete.")


Parcel = dict[str, LocalFile]
"""One batch's files, by their paths on the server."""


@dataclass(frozen=True)
class _Group:
    """The files of a folder, or single files that lie in one. Keys are absolute paths."""

    folder: Path
    files: dict[Path, Path]
    is_picked: bool


def pack(paths: Sequence[Path], *, fail: Report, ignore: Report) -> list[Parcel]:
    """Make a parcel of each folder, and one of the single files of each folder.

    No source goes twice. A sidecar does, if sources in several parcels inherit it.
    """
    groups: list[_Group] = []
    loose: dict[Path, _Group] = {}
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where it may not look.
            groups.append(_Group(_absolute(path), _walk(path, fail, ignore), is_picked=False))
        elif not os.path.lexists(path):
            fail(path, "There is no such file or folder.")
        else:
            folder = _absolute(path).parent
            group = loose.setdefault(folder, _Group(folder, {}, is_picked=True))
            group.files[_absolute(path)] = path

    seen: set[Path] = set()
    parcels = []
    for group in [*groups, *loose.values()]:
        fresh = {file: given for file, given in group.files.items() if file not in seen}
        files = _with_companions(group, fresh)
        seen.update(files)
        if parcel := _parcel(replace(group, files=files), fail):
            parcels.append(parcel)
    return parcels


def pack_one(folder: Path, files: Iterable[Path], *, fail: Report) -> Parcel:
    """One source's files, under the paths that they would have if their whole folder were sent."""
    given = {_absolute(file): file for file in files}
    return _parcel(_Group(_absolute(folder), given, is_picked=False), fail)


def spoilt_by(parcel: Parcel, name: str) -> set[str]:
    """The files that are of no use, or would mislead, without this one."""
    names = {_absolute(file.path): other for other, file in parcel.items()}
    sources = [
        {names[file] for file in source_files(main) if file in names}
        for main in find_sources(names).main
    ]
    broken = {other for files in sources if name in files for other in files}
    return {name} | broken.difference(*(files for files in sources if name not in files))


def local_path(parcel: Parcel, name: str) -> Path:
    """Where a path that the server names lies here. It may be a zip's member or an MFF folder."""
    path = PurePosixPath(name)
    for holder in (path, *path.parents):
        if file := parcel.get(str(holder)):
            return file.path / path.relative_to(holder)
    member = next(other for other in parcel if other.startswith(f"{name}/"))
    return parcel[member].path.parents[len(PurePosixPath(member).parts) - len(path.parts) - 1]


def _walk(folder: Path, fail: Report, ignore: Report) -> dict[Path, Path]:
    found = []
    walk = os.walk(folder, onerror=lambda e: fail(Path(e.filename), f"{e.strerror}."))
    for parent, folders, names in walk:
        found += [Path(parent, name) for name in names]
        for link in (Path(parent, name) for name in folders if Path(parent, name).is_symlink()):
            ignore(link, "It is a link to a folder. Name it on the command line to send it.")
    files = {_absolute(file): file for file in sorted(found)}
    sources = find_sources(files)
    if not sources.main and not sources.archives:
        fail(folder, "This folder holds no EEG recording.")
        return {}
    for stray in sources.ignored:
        ignore(files.pop(stray), _STRAY)
    return files


def _with_companions(group: _Group, files: dict[Path, Path]) -> dict[Path, Path]:
    sources = find_sources(files, named=files if group.is_picked else ())
    if not (sources.main or sources.archives or group.is_picked):
        return {}  # Its sources have all gone with an earlier folder.
    return {file: file for main in sources.main for file in source_files(main)} | files


def _parcel(group: _Group, fail: Report) -> Parcel:
    root = _root(group)
    named = {file.relative_to(root).as_posix(): given for file, given in group.files.items()}
    return dict(_readable(named, fail))


def _root(group: _Group) -> Path:
    """The folder from which paths count. It lies above all sidecars, so each keeps its place."""
    top = Path(os.path.commonpath([group.folder, *(file.parent for file in group.files)]))
    return top if group.is_picked and top == group.folder else top.parent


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
