"""A data directory and a database belong together. Apart, either would look like lost data.

The directory has a label, which names the last version that opened it and its database.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from packaging.version import Version
from pydantic import BaseModel
from sqlalchemy import Connection, insert, make_url, select
from sqlalchemy.exc import DBAPIError

from eegret import __version__
from eegret.errors import EegretError
from eegret.storage import atomically
from eegret_server.database.columns import new_id
from eegret_server.database.migrating import altering, looking, stored_revision, wait_for_turn
from eegret_server.database.models import PairingRow
from eegret_server.settings import Settings

LABEL = "eegret.json"
BACKUP_MANIFEST = "backup.json"
UNFINISHED_RESTORE = "restore.unfinished"

_MOVING = "To move a study between databases, use `eegret backup` and `eegret restore`."


class Label(BaseModel, frozen=True):
    version: str
    postgres_id: str | None = None
    """None if the database is the directory's own SQLite file."""
    is_pending: bool = False
    """The database may not have the id yet."""


def check(settings: Settings) -> str | None:
    """Refuse a newer version's data, or a directory and a database that are not a pair.

    It changes nothing, and returns the database's revision, which is None before the first start.
    """
    label = _check_directory(settings)
    if not (settings.database_url or settings.sqlite_file.exists()):
        return None
    # It must see what another process has committed by the time that its turn comes.
    with looking(settings, isolation="READ COMMITTED") as connection:
        wait_for_turn(connection)
        revision = stored_revision(connection)
        if settings.database_url:
            _check_pair(settings, _stored_id(connection) if revision else None)
        elif label and not revision:  # Its file has been emptied.
            raise _lost_database(settings)
    return revision


def refuse_newer(settings: Settings) -> None:
    """The part of `check` that holds whichever database the directory belongs to."""
    read_label(settings.data)
    if settings.database_url or settings.sqlite_file.exists():
        with looking(settings) as connection:
            stored_revision(connection)


def pair(settings: Settings) -> None:
    """Label a directory that has passed `check`, once its database is migrated."""
    postgres_id = None
    if settings.database_url:
        with altering(settings) as connection:
            postgres_id = _stored_id(connection)
            _check_pair(settings, postgres_id)  # Another process may have been first.
            if postgres_id is None:
                postgres_id = new_id()
                connection.execute(insert(PairingRow).values(id=postgres_id))
                pending = Label(version=__version__, postgres_id=postgres_id, is_pending=True)
                write_label(settings.data, pending)
    write_label(settings.data, Label(version=__version__, postgres_id=postgres_id))


def read_label(data: Path) -> Label | None:
    """A newer version's is refused."""
    try:
        label = Label.model_validate_json((data / LABEL).read_bytes())
        is_newer = Version(label.version) > Version(__version__)
    except FileNotFoundError:
        return None
    except ValueError:
        raise EegretError(
            f"{data / LABEL} is damaged, or from a newer version of Eegret. Nothing was changed. "
            "Upgrade Eegret, or restore a backup into a new directory."
        ) from None
    if is_newer:
        raise EegretError(
            f"{data} was written by a newer version of Eegret, {label.version}, and was left "
            f"untouched. This is {__version__}. Upgrade Eegret to open it."
        )
    return label


def write_label(data: Path, label: Label) -> None:
    if read_label(data) != label:
        with atomically(data / LABEL) as staged:
            staged.write_text(label.model_dump_json(indent=2) + "\n", encoding="utf-8")


def database_name(settings: Settings) -> str:
    """For messages, so without its password."""
    if not settings.database_url:
        return str(settings.sqlite_file)
    return str(make_url(settings.database_url).set(drivername="postgresql", query={}))


@contextmanager
def explained(settings: Settings) -> Iterator[None]:
    """Put a failure to open the directory or the database into words."""
    try:
        yield
    except OSError as error:
        raise EegretError(
            f"{settings.data} cannot be used as the data directory: {error.strerror}. "
            "Choose another with --data."
        ) from error
    except DBAPIError as error:
        remedy = (
            "Check that PostgreSQL is running, and EEGRET_DATABASE_URL."
            if settings.database_url
            else "Check its permissions and the disk. If it is damaged, restore a backup."
        )
        raise EegretError(
            f"The database at {database_name(settings)} cannot be opened: "
            f"{str(error.orig).strip()}\n{remedy}"
        ) from error


def _check_directory(settings: Settings) -> Label | None:
    data, label = settings.data, read_label(settings.data)
    if (data / BACKUP_MANIFEST).exists():
        raise EegretError(
            f"{data} is a backup, and must stay as it is. Make a data directory from it with "
            "`eegret restore`."
        )
    if (data / UNFINISHED_RESTORE).exists():
        raise EegretError(
            f"A restore into {data} is under way, or was cut short. Wait for it, or empty the "
            "directory and restore again."
        )
    if settings.database_url:
        if settings.sqlite_file.exists():
            raise EegretError(
                f"{data} has a database of its own, but EEGRET_DATABASE_URL names another. "
                f"Nothing was changed. Unset that variable. {_MOVING}"
            )
    elif label and label.postgres_id:
        raise EegretError(
            f"The studies of {data} are in PostgreSQL, but EEGRET_DATABASE_URL is not set. "
            f"Nothing was changed. Set it as for the server. {_MOVING}"
        )
    elif (label or _has_sources(data)) and not settings.sqlite_file.exists():
        raise _lost_database(settings)
    return label


def _check_pair(settings: Settings, postgres_id: str | None) -> None:
    data, label = settings.data, read_label(settings.data)
    if postgres_id and not (label and label.postgres_id == postgres_id):
        state = "belongs to another database" if label else f"has no {LABEL}"
        raise EegretError(
            f"{data} {state}, so it is not the data directory of {database_name(settings)}. "
            "Nothing was changed. Mount the volume that the server uses, or name it with "
            "EEGRET_DATA or --data."
        )
    if not postgres_id and ((label and not label.is_pending) or _has_sources(data)):
        raise EegretError(
            f"{data} has been in use, but the database at {database_name(settings)} is empty. "
            "Nothing was changed. Check EEGRET_DATABASE_URL. If the database is lost, restore a "
            "backup into a new directory."
        )


def _lost_database(settings: Settings) -> EegretError:
    return EegretError(
        f"{settings.data} has been in use, but its {settings.sqlite_file.name} is missing or "
        "empty. Nothing was changed. Put that file back, or restore a backup into a new "
        "directory. If the studies are in PostgreSQL, set EEGRET_DATABASE_URL."
    )


def _stored_id(connection: Connection) -> str | None:
    return connection.scalar(select(PairingRow.id))


def _has_sources(data: Path) -> bool:
    return any((data / "sources").glob("*"))
