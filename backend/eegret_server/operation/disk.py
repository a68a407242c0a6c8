"""What the data directory and the database take up."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sqlalchemy import func, select

from eegret_server.database.columns import now
from eegret_server.operation.schemas import DiskUse, Kept
from eegret_server.recordings.caches import open_cache
from eegret_server.store import Store


def measure_use(store: Store) -> DiskUse:
    """This visits every file, so it is for the housekeeper and not for a request."""
    folders: dict[Kept, Path] = {
        "sources": store.sources,
        "runs": store.runs,
        "results": store.results,
        "releases": store.releases,
        "cache": open_cache(store).folder,
        "scratch": store.scratch,
    }
    linked = set[int]()
    n_bytes = {kind: _size(folder, linked) for kind, folder in folders.items()}
    return DiskUse(measured_at=now(), n_bytes=n_bytes | {"database": _database_size(store)})


def files_below(folder: Path) -> Iterator[os.stat_result]:
    """Files come and go meanwhile."""
    for top, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):
                yield Path(top, name).lstat()


def _size(folder: Path, linked: set[int]) -> int:
    """A file with several names counts once."""
    total = 0
    for file in files_below(folder):
        if file.st_ino not in linked:
            total += file.st_size
        if file.st_nlink > 1:
            linked.add(file.st_ino)
    return total


def _database_size(store: Store) -> int:
    if not store.settings.database_url:
        return store.settings.sqlite_file.stat().st_size
    with store.read() as session:
        return int(session.scalars(select(func.pg_database_size(func.current_database()))).one())
