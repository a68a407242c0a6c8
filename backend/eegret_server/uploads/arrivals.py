"""Which files make up each source that has arrived, and the checksums by which it is known."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from eegret.errors import ReadError
from eegret.reading.formats import fif_parts, names
from eegret.reading.formats.brainvision_text import read_header
from eegret.reading.formats.folder import find_companion

_COMPANIONS = (*names.NAMED_BY, *(end.lower() for ends in names.BY_STEM.values() for end in ends))
_SIDECARS = (*names.TRIAL_TABLES, *names.BIDS_SIDECARS)
_MAX_HEADER_BYTES = 2**20


@dataclass(frozen=True)
class Arrival:
    main: PurePosixPath
    is_unpacked: bool
    files: frozenset[Path]
    signal_sha256: str | None
    """Of the file that holds the samples. None if that is missing or empty."""
    files_sha256: str
    """Of all the files, whatever their names."""


class Delivery:
    """The loose files of a batch, or the members of one of its zips.

    Names and plain text decide what belongs together, since no reader may run in the server.
    """

    def __init__(
        self, root: Path, checksums: Mapping[PurePosixPath, str], *, is_unpacked: bool
    ) -> None:
        self._root, self._checksums, self._is_unpacked = root, checksums, is_unpacked
        self._folders: dict[PurePosixPath, dict[str, PurePosixPath]] = defaultdict(dict)
        self._sidecars: dict[PurePosixPath, list[PurePosixPath]] = defaultdict(list)
        for path in checksums:
            self._folders[path.parent][path.name.lower()] = path
            if path.name.lower().endswith(_SIDECARS):
                self._sidecars[path.parent].append(path)

    @property
    def files(self) -> set[Path]:
        return {self._root / path for path in self._checksums}

    def arrival(self, main: PurePosixPath) -> Arrival:
        signal, others = self._parts(main)
        files = {*signal, *others, *self._sidecars_of(main)}
        has_samples = any(self._size(path) for path in signal)
        return Arrival(
            main=main,
            is_unpacked=self._is_unpacked,
            files=frozenset(self._root / path for path in files),
            signal_sha256=self._digest(signal) if has_samples else None,
            files_sha256=self._digest(files),
        )

    def _parts(self, main: PurePosixPath) -> tuple[list[PurePosixPath], list[PurePosixPath]]:
        """The files with the samples, and the main file with its companions."""
        if main not in self._checksums:  # An MFF folder.
            members = [path for path in self._checksums if path.is_relative_to(main)]
            return [path for path in members if path.suffix.lower() == ".bin"], members
        beside, stem = self._folders[main.parent], names.stem(main).lower()
        own = [main, *(beside[stem + end] for end in _COMPANIONS if stem + end in beside)]
        if main.suffix.lower() in (".vhdr", ".ahdr"):
            named = dict(self._named_by_header(main))
            return [named["datafile"]] if "datafile" in named else [], [*own, *named.values()]
        if main.suffix.lower() == ".set":
            # The samples are in whichever is larger.
            return [max([main, *self._data_of_set(main)], key=self._size)], own
        if any(name in beside for name in fif_parts.part_names(main.name.lower(), 1)):
            later = fif_parts.later_parts(self._root / main)
            own += [main.with_name(part.name) for part in later]
        return [main], own

    def _named_by_header(self, main: PurePosixPath) -> Iterator[tuple[str, PurePosixPath]]:
        stated, header = {}, self._root / main
        with suppress(ReadError):  # Its job will say what is wrong.
            if self._size(main) <= _MAX_HEADER_BYTES:
                stated = read_header(header).companions()
        for key, name in stated.items():
            found = self._folders[main.parent].get(name.lower())
            if found and found.stem == main.stem:  # The search would list the whole folder.
                yield key, found
            else:
                with suppress(ReadError):
                    yield key, main.with_name(find_companion(header, name)[0].name)

    def _data_of_set(self, main: PurePosixPath) -> list[PurePosixPath]:
        """The `.fdt` of its name or, if it was renamed, the one that only it can mean."""
        beside = self._folders[main.parent]
        if own := beside.get(f"{main.stem.lower()}.fdt"):
            return [own]

        def single(ending: str, other: str) -> list[PurePosixPath]:
            return [
                path
                for name, path in beside.items()
                if name.endswith(ending) and name.removesuffix(ending) + other not in beside
            ]

        data = single(".fdt", ".set")
        return data if len(data) == 1 and single(".set", ".fdt") == [main] else []

    def _sidecars_of(self, main: PurePosixPath) -> Iterator[PurePosixPath]:
        for folder in map(PurePosixPath, names.sidecar_folders(main)):
            yield from (path for path in self._sidecars[folder] if names.is_sidecar_of(path, main))

    def _size(self, path: PurePosixPath) -> int:
        try:
            return (self._root / path).stat().st_size
        except FileNotFoundError:  # It has just been taken out, so the batch will not finish.
            return 0

    def _digest(self, paths: Iterable[PurePosixPath]) -> str:
        joined = "".join(sorted(self._checksums[path] for path in paths))
        return hashlib.sha256(joined.encode()).hexdigest()
