"""Making a data directory, and its database, from a backup."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg
from sqlalchemy import Connection, delete, insert, inspect
from sqlalchemy.exc import DBAPIError

from eegret import __version__
from eegret.releases.manifests import sha256_of
from eegret.system import sync_folder
from eegret.wording import listing
from eegret_server.backup.copying import Progress, copy_file, has_room
from eegret_server.backup.manifests import ROWS, BackupError, Manifest, read_manifest
from eegret_server.backup.rows import embedded_in, load_into_postgres
from eegret_server.database import pairing
from eegret_server.database.columns import new_id
from eegret_server.database.migrating import altering, looking, migrate, upgrade
from eegret_server.database.models import PairingRow
from eegret_server.disks import sync_names
from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import WorkerRow
from eegret_server.settings import Settings
from eegret_server.store import Store

# A volume that is otherwise empty may have these.
_OF_THE_SYSTEM = {"lost+found", ".DS_Store"}


def restore(
    backup: Path,
    settings: Settings,
    *,
    skip_damaged: bool = False,
    progress: Progress = lambda _: None,
) -> list[str]:
    """Fill an empty directory and database, or leave them empty. Returns the files left out."""
    manifest = read_manifest(backup)
    with pairing.explained(settings):
        _check_target(backup, settings, manifest)
    damaged = damaged_files(backup, manifest)
    _check_damage(backup, damaged, skip_damaged)
    try:
        with _all_or_nothing(settings.data):
            damaged += _copy_files(backup, manifest, settings.data, set(damaged), progress)
            _check_damage(backup, damaged, skip_damaged)
            embedded = embedded_in(settings.data, settings)
            _bring_up_to_date(embedded)
            if settings.database_url:
                _move_to_postgres(embedded, settings)
            else:
                pairing.pair(settings)
    except (OSError, sqlite3.Error, psycopg.Error, DBAPIError) as error:
        raise BackupError(
            f"Nothing was restored: {getattr(error, 'orig', error)}. Check that the backup can be "
            f"read, and that {settings.data} and the database can be written to and have room."
        ) from error
    return damaged


def damaged_files(backup: Path, manifest: Manifest, progress: Progress | None = None) -> list[str]:
    """Those that are missing or cut short. With `progress`, each is read for its checksum too."""

    def is_sound(path: str) -> bool:
        entry = manifest.files[path]
        try:
            if (backup / path).stat().st_size != entry.size:
                return False
            return not progress or sha256_of(backup / path) == entry.sha256
        except OSError:
            return False
        finally:
            if progress:
                progress(entry.size)

    return [path for path in manifest.files if not is_sound(path)]


def _check_target(backup: Path, settings: Settings, manifest: Manifest) -> None:
    data = settings.data
    if data.is_relative_to(backup.resolve()):
        raise BackupError(f"{data} is within the backup. Name a new directory with --data.")
    if data.exists() and _contents(data):
        raise BackupError(
            f"{data} is not empty, and was left untouched. Name a new directory with --data."
        )
    if settings.database_url:
        with looking(settings) as connection:
            _require_empty(settings, connection)
    if not has_room(next(one for one in (data, *data.parents) if one.exists()), manifest.n_bytes):
        raise BackupError(
            f"The disk of {data} has no room for {manifest.n_bytes / 1e9:,.1f} GB. "
            "Make room, or name another directory with --data."
        )


def _require_empty(settings: Settings, connection: Connection) -> None:
    if inspect(connection).get_table_names():
        raise BackupError(
            f"The database at {pairing.database_name(settings)} is not empty, and was left "
            "untouched. Make a new one, and name it in EEGRET_DATABASE_URL."
        )


def _check_damage(backup: Path, damaged: list[str], skip_damaged: bool) -> None:
    if ROWS in damaged or (damaged and not skip_damaged):
        rest = "" if ROWS in damaged else ", or restore the rest with --skip-damaged"
        raise BackupError(
            f"Nothing was restored, because {backup} is damaged or incomplete: "
            f"{listing(damaged, most=4)}. Copy it again, or use another backup{rest}."
        )


@contextmanager
def _all_or_nothing(data: Path) -> Iterator[None]:
    """The directory may be a mount point, so it cannot be filled under another name."""
    is_new, flag = not data.exists(), data / pairing.UNFINISHED_RESTORE
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    flag.touch(exist_ok=False)
    try:
        sync_folder(data)
        yield
    except BaseException:
        for entry in sorted(_contents(data), key=flag.__eq__):
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
        if is_new:
            data.rmdir()
        raise
    flag.unlink()
    sync_folder(data)


def _contents(data: Path) -> list[Path]:
    return [entry for entry in data.iterdir() if entry.name not in _OF_THE_SYSTEM]


def _copy_files(
    backup: Path, manifest: Manifest, data: Path, left_out: set[str], progress: Progress
) -> list[str]:
    """Returns those that turn out to be damaged."""
    damaged = []
    paths = [path for path in manifest.files if path not in left_out]
    for path in paths:
        entry = manifest.files[path]
        if copy_file(backup / path, data / path, progress).sha256 != entry.sha256:
            damaged.append(path)
            (data / path).unlink()
        elif path != ROWS:  # So that the next backup can share it with this one.
            os.utime(data / path, ns=(entry.modified_ns, entry.modified_ns))
    sync_names(data, paths)
    return damaged


def _bring_up_to_date(embedded: Settings) -> None:
    """Migrate the rows, and queue the jobs again whose workers were at them."""
    migrate(embedded)
    store = Store(embedded)
    try:
        store.make_folders()
        for attempt in jobs.running_attempts(store):
            jobs.hand_back(store, attempt)
        with store.write() as session:
            session.execute(delete(WorkerRow))
    finally:
        store.engine.dispose()


def _move_to_postgres(embedded: Settings, settings: Settings) -> None:
    postgres_id = new_id()  # A worker of the old installation must not take this for its own.
    with altering(settings) as target:
        _require_empty(settings, target)
        upgrade(target)
        with looking(embedded) as source:
            load_into_postgres(source, target)
        target.execute(insert(PairingRow).values(id=postgres_id))
        embedded.sqlite_file.unlink()
        label = pairing.Label(version=__version__, postgres_id=postgres_id)
        pairing.write_label(settings.data, label)
