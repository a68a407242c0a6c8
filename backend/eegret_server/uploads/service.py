"""Batches: announced, sent file by file, then finished, which unpacks and sorts them.

A damaged recording can crash its reader, so nothing but a job's own process runs one.
"""

import shutil
from contextlib import suppress

from filelock import FileLock
from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.limits import GB
from eegret_server.accounts.callers import Caller
from eegret_server.database.columns import now
from eegret_server.errors import ForbiddenError, InvalidError, TooLargeError
from eegret_server.protocol import API
from eegret_server.recordings.models import LinkRow, RecordingRow
from eegret_server.recordings.status import lock_visible_study
from eegret_server.sites.models import SiteRow
from eegret_server.sites.service import own_site, site_named
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.duplicates import duplicates_of
from eegret_server.uploads.files import lock_folder
from eegret_server.uploads.finishing import finish
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_server.uploads.resuming import begun_batch, link_known, uploads_of
from eegret_server.uploads.schemas import Batch, BatchRecording, IgnoredFile, NewBatch, Upload
from eegret_server.uploads.sorting import sort_offer

_NO_TASK = "No task applies to this file. It is kept, and will be cleaned once a task does."


def create_batch(store: Store, caller: Caller, study_id: str, new: NewBatch) -> Batch:
    """Make a batch, or go on with the caller's unfinished one of these files."""
    wanted, ignored = sort_offer(new.files, store.settings.limits)
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        old = get_visible(session, RecordingRow, new.replaces, caller) if new.replaces else None
        if old and old.study_id != study.id:
            raise InvalidError(f"{old.code} belongs to another study. Replace it there.")
        site = old.site if old and not new.site else _site(session, caller, study, new.site)
        session.flush()
        batch = begun_batch(session, caller.id, site.id, new.replaces, wanted) or BatchRow(
            study_id=study.id, user_id=caller.id, site=site, replaces_id=new.replaces
        )
        batch.ignored = [file.model_dump() for file in ignored]
        batch.announced_at = now()
        session.add(batch)
        session.flush()

        held = {upload.path for upload in uploads_of(session, batch)}
        added = [
            UploadRow(
                study_id=study.id, batch=batch, path=f.path, size=f.size, stated_sha256=f.sha256
            )
            for f in wanted
            if f.path not in held
        ]
        session.add_all(added)
        session.flush()
        link_known(store, session, site.id, added)
        _require_room(store, uploads_of(session, batch))
        return _describe(session, batch)


def finish_batch(store: Store, caller: Caller, batch_id: str) -> Batch:
    """Make the batch's sources, recordings and jobs. A second call only reports them."""
    with store.read() as session:
        batch = get_visible(session, BatchRow, batch_id, caller)
    # Unpacking can take minutes, in which a client may give up and ask again.
    lock = store.scratch / f"finish-{batch.id}"
    with FileLock(lock):
        with store.read() as session:
            batch = get_visible(session, BatchRow, batch_id, caller)
            uploads = uploads_of(session, batch)
        if batch.finished_at is None:
            finish(store, caller, batch.id, uploads)
    with suppress(OSError):  # A finished batch needs no lock. On Windows, its last user removes it.
        lock.unlink()
    shutil.rmtree(lock_folder(store, batch.id), ignore_errors=True)
    with store.read() as session:
        return _describe(session, get_visible(session, BatchRow, batch_id, caller))


def _require_room(store: Store, uploads: list[UploadRow]) -> None:
    """Say so now, and not after hours of sending, with a disk left too full for an override."""
    n_bytes = sum(upload.size - upload.received for upload in uploads)
    if n_bytes > shutil.disk_usage(store.sources).free:
        raise TooLargeError(
            f"The server's disk has no room for these {n_bytes / GB:,.3g} GB. Ask its "
            "administrator for space, and send them again."
        )


def _site(session: Session, caller: Caller, study: StudyRow, name: str | None) -> SiteRow:
    if not (own := own_site(session, caller, study)):
        return site_named(session, study, name)
    if name and name.casefold() != (own.name or "").casefold():
        raise ForbiddenError(f"You upload for the site {own.name}. Name that one, or none.")
    return own


def _describe(session: Session, batch: BatchRow) -> Batch:
    made = session.execute(
        select(SourceRow.path, RecordingRow.id)
        .select_from(SourceRow)
        .outerjoin(LinkRow)
        .outerjoin(RecordingRow)
        .where(SourceRow.batch_id == batch.id)
        .order_by(RecordingRow.number, SourceRow.id)
    ).all()
    untaken = [path for path, made_id in made if not made_id]
    sent_again = list(duplicates_of(session, batch))
    untaken += [path for path in sent_again if isinstance(path, str)]
    return Batch(
        id=batch.id,
        uploads=[
            Upload(path=upload.path, url=f"{API}/uploads/{upload.id}", received=upload.received)
            for upload in uploads_of(session, batch)
        ],
        ignored=[IgnoredFile(**file) for file in batch.ignored]
        + [IgnoredFile(path=path, reason=_NO_TASK, refused=False) for path in untaken],
        recordings=[
            BatchRecording(path=path, recording_id=made_id) for path, made_id in made if made_id
        ],
        duplicates=[one for one in sent_again if not isinstance(one, str)],
    )
