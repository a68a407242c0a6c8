"""Which of a batch's files are wanted. One that is left out never stops the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Self

from eegret.errors import EegretError
from eegret.limits import GB, Limits
from eegret.reading.sources import Sources, find_sources
from eegret_server.uploads.arrivals import Arrival, Delivery
from eegret_server.uploads.paths import find_clashes, parse_path
from eegret_server.uploads.schemas import IgnoredFile, OfferedFile


@dataclass(frozen=True)
class Contents:
    """The sources among a batch's loose files or in one of its archives, and what is left out."""

    arrivals: list[Arrival]
    ignored: list[IgnoredFile]
    files: set[Path]

    @classmethod
    def of(
        cls, delivery: Delivery, main: Iterable[PurePosixPath], ignored: list[IgnoredFile]
    ) -> Self:
        return cls([delivery.arrival(path) for path in sorted(main)], ignored, delivery.files)


def sort_offer(
    files: Sequence[OfferedFile], limits: Limits
) -> tuple[list[OfferedFile], list[IgnoredFile]]:
    """The files to ask for, and the others with their reasons."""
    offered, ignored = [], []
    for file in files:
        try:
            offered.append((parse_path(file.path), file))
        except EegretError as error:
            ignored.append(refusal(file.path, str(error)))
    sources = sort_names(path for path, _ in offered)
    strays, archives = set(sources.ignored), set(sources.archives)
    ignored += [stray(path) for path in sorted(strays)]
    offered = [(path, file) for path, file in offered if path not in strays]

    # Neither of two is kept, or a header might be paired with another recording's data.
    clashes = find_clashes([path for path, _ in offered])
    wanted = []
    for path, file in offered:
        try:
            if path in clashes:
                raise EegretError(
                    f"It would take the same place as “{clashes[path]}”. Rename one, or send "
                    "them separately."
                )
            limit = "max_archive_gb" if path in archives else "max_recording_gb"
            limits.require(limit, file.size / GB, f"{path.name} holds {file.size / GB:,.3g} GB")
        except EegretError as error:
            ignored.append(refusal(path, str(error)))
        else:
            wanted.append(file)
    return wanted, list(dict.fromkeys(ignored))


def sort_names(
    paths: Iterable[PurePosixPath], folder: Path | None = None
) -> Sources[PurePosixPath]:
    """Sort files, which are in `folder` once they have arrived."""
    paths = list(paths)
    picked = [path for path in paths if len(path.parts) == 1]  # Not merely found in a folder.
    return find_sources(paths, named=picked, locate=folder.joinpath if folder else None)


def stray(path: PurePosixPath) -> IgnoredFile:
    reason = "It is not an EEG recording, and belongs to none of those sent with it."
    return IgnoredFile(path=str(path), reason=reason, refused=False)


def refusal(path: PurePosixPath | str, reason: str) -> IgnoredFile:
    return IgnoredFile(path=str(path), reason=reason, refused=True)
