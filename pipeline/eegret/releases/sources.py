"""Sources, known by their checksums. A file's name may be a person's, so none is kept."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from pydantic import Field

from eegret.errors import ReadError, ReleaseError
from eegret.limits import Limits
from eegret.reading.archives import unpack
from eegret.reading.formats import names
from eegret.reading.formats.companions import source_files
from eegret.releases.manifests import sha256_of
from eegret.values import Value

_ENDINGS = (
    *names.BIDS_SIDECARS,
    *names.TRIAL_TABLES,
    *names.NAMED_BY,
    *(ending for own in names.BY_STEM.values() for ending in own),
    *names.MAIN,
)


class SourceFile(Value):
    ending: str | None
    """Of its name, if that is one of the usual ones."""
    n_bytes: int
    sha256: str

    @classmethod
    def of(cls, file: Path) -> Self:
        ending = next((one for one in _ENDINGS if file.name.lower().endswith(one.lower())), None)
        return cls(ending=ending, n_bytes=file.stat().st_size, sha256=sha256_of(file))

    def __str__(self) -> str:
        return f"{self.ending or 'data'} file of {self.n_bytes:,} bytes"


class Source(Value):
    format: str
    files: tuple[SourceFile, ...] = Field(min_length=1)
    """All that are read. The first is the main one, or the largest in an MFF folder."""

    @classmethod
    def of(cls, main: Path, format: str) -> Self:
        files = source_files(main)
        if main.is_dir():
            files.sort(key=lambda file: (file.parent != main, -file.stat().st_size))
        return cls(format=format, files=tuple(map(SourceFile.of, files)))


class Finder:
    """Looks for sources among files. Only those of a wanted size are read."""

    def __init__(self, files: Sequence[Path], shown: dict[Path, Path], refused: list[str]) -> None:
        self._by_size: dict[int, list[Path]] = defaultdict(list)
        for file in files:
            self._by_size[file.stat().st_size].append(file)
        self._archives, self._refused = shown, refused
        self._sha256 = cache(sha256_of)

    def find(self, source: Source) -> Path:
        """The main file or folder, or a `ReleaseError` that says what is missing or changed."""
        first, lacks = source.files[0], []
        alike = self._by_size[first.n_bytes]
        for file in (file for file in alike if self._sha256(file) == first.sha256):
            main = file.parent if source.format == "MFF" else file
            present = set(map(self._sha256, source_files(main)))
            if not (lacking := [one for one in source.files if one.sha256 not in present]):
                return main
            lacks.append(f"{self._shown(main)} is its source, but its {lacking[0]} is changed")
        is_lone = len(alike) == 1
        if lacks:
            raise ReleaseError(f"{lacks[0]} or is not with it. Put the original beside it.")
        hint = f" {self._shown(alike[0])} has that size, but other content." if is_lone else ""
        raise ReleaseError(
            f"Its source is missing or changed: no file is the {source.format} {first} with the "
            f"SHA-256 {first.sha256[:12]}….{hint}{''.join(f' {why}' for why in self._refused)}"
        )

    def _shown(self, file: Path) -> Path:
        folder = next((up for up in file.parents if up in self._archives), None)
        return self._archives[folder] / file.relative_to(folder) if folder else file


@contextmanager
def searching(paths: Sequence[Path], *, without: Path) -> Iterator[Finder]:
    """In these files and folders, and in any zip among them but the release itself."""
    files, shown, refused = list(dict.fromkeys(_below(paths))), {}, []
    archives = [file for file in files if file.suffix.lower() == ".zip"]
    with TemporaryDirectory(prefix="eegret-sources-") as scratch:
        for number, archive in enumerate(a for a in archives if not a.samefile(without)):
            shown[folder := Path(scratch, str(number))] = archive
            try:
                files += [
                    folder / one for one in unpack(archive, folder, Limits.from_environment())
                ]
            except ReadError as error:
                refused.append(str(error))
        yield Finder(files, shown, refused)


def _below(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        inside = sorted(Path(top, name) for top, _, found in os.walk(path) for name in found)
        for file in inside if path.is_dir() else [path]:
            with suppress(OSError):
                if file.is_file() and os.access(file, os.R_OK):
                    yield file
