"""Making new files' names last, and telling a full disk from other errors."""

from collections.abc import Iterable
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from eegret.storage import is_out_of_room
from eegret.system import sync_folder

_POSTGRES_DISK_FULL = "53100"


def sync_names(root: Path, paths: Iterable[str | Path]) -> None:
    """Sync every folder from `root` down to these files, whose paths are within it."""
    for folder in {folder for path in paths for folder in Path(path).parents}:
        sync_folder(root / folder)


def means_full_disk(error: BaseException) -> bool:
    """Be it the data directory's or the database's."""
    if isinstance(error, DBAPIError):
        return (
            getattr(error.orig, "sqlite_errorname", None) == "SQLITE_FULL"
            or getattr(error.orig, "sqlstate", None) == _POSTGRES_DISK_FULL
        )
    return is_out_of_room(error)
