"""Where summaries and their caches lie. A folder that no row claims is deleted."""

import shutil
from contextlib import suppress
from pathlib import Path

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret.system import sync_folder
from eegret_server.participants.models import WithdrawalRow
from eegret_server.results.models import SummaryRow
from eegret_server.store import Store


def summary_folder(store: Store, summary_id: str) -> Path:
    return store.results / summary_id


def cache_folder(session: Session, store: Store, study_id: str) -> Path:
    """Each withdrawal begins a new one, so a job that is still ending cannot write to it."""
    withdrawals = session.scalar(select(func.count()).where(WithdrawalRow.study_id == study_id))
    return store.results / f"cache-{study_id}-{withdrawals}"


def remove_unclaimed(store: Store) -> None:
    # Listed first: a summary's row is committed before its job makes any folder.
    if not (folders := set(store.results.glob("*"))):
        return
    with store.read() as session:
        for summary_id, study_id in session.execute(select(SummaryRow.id, SummaryRow.study_id)):
            folders -= {summary_folder(store, summary_id), cache_folder(session, store, study_id)}
    for folder in folders:
        # A job that is ending may write to it, and a worker remove it too. So only a second
        # failure counts.
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)
    sync_folder(store.results)
