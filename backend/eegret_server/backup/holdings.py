"""The files that the rows refer to. Caches and work in progress are none of them.

Files are in place before their rows are committed, and go only after their rows have gone. So
whatever was read of a holding is whole if the rows still have that holding afterwards.
"""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, select

import eegret_server.database.tables  # noqa: F401
from eegret_server.participants.models import WithdrawalRow
from eegret_server.releases.models import ReleaseRow
from eegret_server.results.models import SummaryRow
from eegret_server.runs.models import RunRow
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow


class Needed(NamedTuple):
    path: str
    """Within the data directory. An MFF source is a folder."""
    size: int | None = None
    sha256: str | None = None


@dataclass(frozen=True)
class Holding:
    """A finished batch, a run, a summary, a release, or what has arrived of an upload."""

    needed: frozenset[Needed]
    folders: tuple[str, ...] = ()
    """All in them belongs to it. With none, it is the first `size` bytes of its one file."""
    withdrawn: frozenset[str] = frozenset()
    """Files in those folders that are about to be erased."""

    def files(self, data: Path) -> Iterator[tuple[str, int | None]]:
        """Each path, and how many of its bytes count if not all."""
        if not self.folders:
            yield from ((one.path, one.size) for one in self.needed)
        for folder in self.folders:
            for top, _, names in os.walk(data / folder, onerror=_unless_gone):
                paths = (Path(top, name).relative_to(data).as_posix() for name in names)
                yield from ((path, None) for path in paths if path not in self.withdrawn)

    def faults(self, found: Mapping[str, tuple[int, str | None]]) -> Iterator[str]:
        """What is wrong with it, given each file's size and, if known, its checksum."""
        for path, size, sha256 in sorted(self.needed, key=lambda one: one.path):
            if path not in found:
                if not any(other.startswith(f"{path}/") for other in found):
                    yield f"{path} is missing."
            elif size not in (None, found[path][0]):
                yield f"{path} has {found[path][0]:,} bytes, and should have {size:,}."
            elif sha256 and found[path][1] not in (None, sha256):
                yield f"{path} has changed since it was uploaded."


def holdings(connection: Connection) -> set[Holding]:
    """It names its columns, since a database is backed up before it is migrated too."""
    runs = connection.scalars(select(RunRow.id)).all()
    summaries = connection.execute(
        select(SummaryRow.study_id, SummaryRow.id).where(SummaryRow.finished_at.is_not(None))
    ).all()
    bundles = connection.execute(
        select(ReleaseRow.id, ReleaseRow.n_bytes).where(ReleaseRow.n_bytes.is_not(None))
    ).all()
    return {
        *_uploaded(connection),
        *(_folder(f"runs/{id_}", "run.json", "arrays.npz", "base.npy") for id_ in runs),
        *(_folder(f"results/{study_id}-{id_}", "summary.json") for study_id, id_ in summaries),
        *(Holding(frozenset([Needed(f"releases/{id_}.zip", size)])) for id_, size in bundles),
    }


def _uploaded(connection: Connection) -> Iterator[Holding]:
    needed: dict[str, set[Needed]] = defaultdict(set)
    uploads = select(
        BatchRow.id, BatchRow.finished_at, UploadRow.path, UploadRow.received, UploadRow.sha256
    ).join_from(UploadRow, BatchRow)
    for batch_id, finished_at, path, received, sha256 in connection.execute(uploads).all():
        file = Needed(f"sources/{batch_id}/{path}", received, sha256)
        if finished_at is None:
            if received:
                yield Holding(frozenset([file]))
        elif not path.lower().endswith(".zip"):  # A zip is removed once it is unpacked.
            needed[batch_id].add(file)

    uploaded = {file.path for files in needed.values() for file in files}
    sources = select(SourceRow.batch_id, SourceRow.is_unpacked, SourceRow.path)
    for batch_id, is_unpacked, path in connection.execute(sources).all():
        main = f"sources/{batch_id}{'_unpacked' * is_unpacked}/{path}"
        if main not in uploaded:
            needed[batch_id].add(Needed(main))

    erasing = connection.scalars(select(WithdrawalRow.paths))
    withdrawn = [f"sources/{path}" for paths in erasing for path in paths]
    for batch_id, files in needed.items():
        folder = f"sources/{batch_id}"
        own = frozenset(path for path in withdrawn if path.startswith(folder))
        yield Holding(frozenset(files), (folder, f"{folder}_unpacked"), own)


def _folder(folder: str, *names: str) -> Holding:
    return Holding(frozenset(Needed(f"{folder}/{name}") for name in names), (folder,))


def _unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
