"""Erasing what a withdrawal leaves outside its rows. Any step can be repeated after a crash.

It is done at once, and again after a job's lease, by when all that was under way has ended.
"""

import logging
import re
import shutil
import sqlite3
from contextlib import closing, suppress
from datetime import timedelta
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import select, update

from eegret.system import sync_folder
from eegret_server.database.columns import now
from eegret_server.jobs.models import JobRow
from eegret_server.participants.models import WithdrawalRow
from eegret_server.recordings.caches import forget_unclaimed
from eegret_server.releases.bundles import remove_void_bundles
from eegret_server.results.folders import remove_old_caches, remove_old_summaries
from eegret_server.sharing import forget_shared
from eegret_server.store import Store

_MOST_REWRITTEN_BYTES = 500 * 10**6

logger = logging.getLogger(__name__)


def turn(store: Store) -> BaseFileLock:
    """Withdrawals take turns, or each of two would spare a shared file for the other's sake."""
    return FileLock(store.scratch / "withdrawals")


def erase_due(store: Store) -> None:
    """Finish the withdrawals that were cut short, and go over the recent ones again."""
    due = select(WithdrawalRow).where(WithdrawalRow.due_at <= now())
    with store.read() as session:
        if not session.scalar(due.limit(1)):
            return
    with suppress(Timeout), turn(store).acquire(blocking=False):
        with store.read() as session:
            withdrawals = session.scalars(due).all()
        for withdrawal in withdrawals:
            erase(store, withdrawal)


def erase_after_job(store: Store, job_id: str) -> None:
    """A job that was withdrawn may have cached the step or the recording that it was at."""
    with store.read() as session:
        is_withdrawn = session.get(JobRow, job_id) is None
    if is_withdrawn:
        forget_unclaimed(store)
        remove_old_caches(store)


def erase(store: Store, withdrawal: WithdrawalRow) -> bool:
    """Return whether it worked. If not, it is due again later. The caller has the `turn`."""
    later = now() + timedelta(seconds=store.settings.job_lease_s)
    try:
        forget_shared()
        remove_void_bundles(store)
        _remove_sources(store, withdrawal.paths)
        _remove_folders(store, {*withdrawal.recording_ids, *withdrawal.folder_ids})
        forget_unclaimed(store)
        remove_old_summaries(store, withdrawal.study_id)
        if withdrawal.erased_at:
            _note(store, withdrawal, due_at=None)
        else:
            _note(store, withdrawal, paths=[])
            _rewrite_database(store)
            _note(store, withdrawal, erased_at=now(), due_at=later)
    except (OSError, sqlite3.OperationalError):
        logger.exception("A withdrawn participant's data cannot be erased for now.")
        _note(store, withdrawal, due_at=later)
        return False
    return True


def _note(store: Store, withdrawal: WithdrawalRow, **values: object) -> None:
    with store.write() as session:
        session.execute(
            update(WithdrawalRow).where(WithdrawalRow.id == withdrawal.id).values(**values)
        )


def _remove_sources(store: Store, paths: list[str]) -> None:
    """With the folders that become empty, since a folder too may bear a name."""
    for path in paths:
        (store.sources / path).unlink(missing_ok=True)
    folders = {folder for path in paths for folder in Path(path).parents}
    for folder in sorted(folders, reverse=True):  # A folder comes after all that it holds.
        if (place := store.sources / folder).exists():
            if folder.parts and not any(place.iterdir()):
                place.rmdir()
            else:
                sync_folder(place)


def _remove_folders(store: Store, ids: set[str]) -> None:
    """Runs, the scratch of jobs and downloads, and the batches that have no source left."""
    for parent in (store.runs, store.scratch, store.sources):
        for entry in parent.iterdir():
            if ids.intersection(re.split("[-_]", entry.name)) and entry.is_dir():
                # A job may be writing to its scratch, which its supervisor will clear.
                shutil.rmtree(entry, ignore_errors=parent == store.scratch)
        sync_folder(parent)


def _rewrite_database(store: Store) -> None:
    """SQLite zeroes what is deleted, but not every copy that it made when it moved a row.

    Only a rewrite drops those. Every other writer waits for it, so a large file gets none.
    """
    if store.settings.database_url:
        return
    file = store.settings.sqlite_file
    with closing(store.engine.raw_connection()) as connection:
        cursor = connection.cursor()
        if file.stat().st_size <= _MOST_REWRITTEN_BYTES:
            cursor.execute("VACUUM")
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        if any(is_busy for is_busy, *_ in cursor.fetchall()):
            raise sqlite3.OperationalError("A reader keeps the write-ahead log from being emptied.")
