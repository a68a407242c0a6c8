"""Telling a full disk from other errors, be it the data directory's or the database's."""

from sqlalchemy.exc import DBAPIError

from eegret.storage import is_out_of_room

_POSTGRES_DISK_FULL = "53100"


def means_full_disk(error: BaseException) -> bool:
    if isinstance(error, DBAPIError):
        return (
            getattr(error.orig, "sqlite_errorname", None) == "SQLITE_FULL"
            or getattr(error.orig, "sqlstate", None) == _POSTGRES_DISK_FULL
        )
    return is_out_of_room(error)
