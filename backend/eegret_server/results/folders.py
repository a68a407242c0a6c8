"""Where summaries and their caches lie. Each folder's name has its study's id."""

import re
import shutil
from contextlib import suppress
from pathlib import Path

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret.system import sync_folder
from eegret_server.participants.models import WithdrawalRow
from eegret_server.results.models import SummaryRow
from eegret_server.store import Store

_CACHE = re.compile(r"cache-[0-9a-f]{32}-[0-9]+")


def summary_folder(store: Store, row: SummaryRow) -> Path:
    return store.results / f"{row.study_id}-{row.id}"


def cache_folder(session: Session, store: Store, study_id: str) -> Path:
    """Each withdrawal begins a new one, so a job that is still ending cannot write to it."""
    withdrawals = session.scalar(select(func.count()).where(WithdrawalRow.study_id == study_id))
    return store.results / f"cache-{study_id}-{withdrawals}"


def remove_old_summaries(store: Store, study_id: str) -> None:
    """Those of one study that no row claims. Call this only when its results are replaced.

    A database that was put back from an older copy lacks the rows of other studies' too.
    """
    # Listed first: a summary's row is committed before its job makes any folder.
    folders = set(store.results.glob(f"{study_id}-*"))
    with store.read() as session:
        rows = session.scalars(select(SummaryRow).where(SummaryRow.study_id == study_id))
        folders -= {summary_folder(store, row) for row in rows}
    _remove(store, folders)
    remove_old_caches(store)


def remove_old_caches(store: Store) -> None:
    folders = {one for one in store.results.glob("cache-*") if _CACHE.fullmatch(one.name)}
    if not folders:
        return
    with store.read() as session:
        study_ids = session.scalars(select(SummaryRow.study_id)).all()
        folders -= {cache_folder(session, store, study_id) for study_id in study_ids}
    _remove(store, folders)


def _remove(store: Store, folders: set[Path]) -> None:
    for folder in folders:
        # A job that is ending may write to it, and a worker remove it too. So only a second
        # failure counts.
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)
    sync_folder(store.results)
