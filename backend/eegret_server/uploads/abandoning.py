"""Removing the unfinished batches that nobody has come back to."""

import logging
import shutil
from datetime import timedelta

from sqlalchemy import select

from eegret.wording import counted
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.recordings.status import lock_study
from eegret_server.store import Store
from eegret_server.uploads.files import file_path, lock_folder, unpacked_folder
from eegret_server.uploads.models import BatchRow, UploadRow
from eegret_server.uploads.resuming import uploads_of

_AFTER = timedelta(days=7)

logger = logging.getLogger(__name__)


def remove_abandoned(store: Store) -> None:
    """Those that have been neither announced nor written to for a week."""
    stale = select(BatchRow).where(
        BatchRow.finished_at.is_(None), BatchRow.announced_at < now() - _AFTER
    )
    with store.read() as session:
        batches = session.scalars(stale).all()
    for found in batches:
        discarded = store.scratch / f"discarded-{found.id}"
        with store.write() as session:
            lock_study(session, found.study_id)
            if not (batch := session.scalar(stale.where(BatchRow.id == found.id))):
                continue
            uploads = uploads_of(session, batch)
            if any(_is_being_sent(store, upload) for upload in uploads):
                continue
            # The files go first, so that a crash leaves none among the sources without a row.
            discarded.mkdir(exist_ok=True)
            for folder in (store.sources / batch.id, unpacked_folder(store, batch.id)):
                shutil.rmtree(discarded / folder.name, ignore_errors=True)
                if folder.exists():
                    shutil.move(folder, discarded / folder.name)
            session.delete(batch)
            what = f"{counted(len(uploads), 'file')} for {batch.site.name or 'no named site'}"
            record(session, None, Event.UPLOAD_ABANDONED, batch.study_id, what)
        for folder in (discarded, lock_folder(store, found.id)):
            shutil.rmtree(folder, ignore_errors=True)
        logger.info("Removed an abandoned upload.", extra={"batch": found.id})


def _is_being_sent(store: Store, upload: UploadRow) -> bool:
    path = file_path(store, upload)
    return path.is_file() and path.stat().st_mtime > (now() - _AFTER).timestamp()
