"""Batches: announced, sent file by file, then finished, which unpacks and sorts them.

A damaged recording can crash its reader, so nothing but a job's own process runs one.
"""

import hashlib
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from filelock import FileLock
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from eegret.wording import counted, listing
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record, record_about
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError, ForbiddenError, InvalidError
from eegret_server.protocol import API
from eegret_server.recordings.caches import forget_retired
from eegret_server.recordings.corrections import identify_source
from eegret_server.recordings.making import take_sources
from eegret_server.recordings.models import LinkRow, RecordingRow
from eegret_server.recordings.queries import reading, recordings_of
from eegret_server.recordings.retiring import replace
from eegret_server.recordings.status import lock_study, lock_visible
from eegret_server.sites.models import SiteRow
from eegret_server.sites.service import own_site, site_named
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.archives import open_archive
from eegret_server.uploads.files import create_file, file_path, lock_folder
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_server.uploads.schemas import Batch, BatchRecording, IgnoredFile, NewBatch, Upload
from eegret_server.uploads.sorting import Contents, sort_names, sort_offer, stray

_NO_TASK = "No task applies to this file. It is kept, and will be cleaned once a task does."


def create_batch(store: Store, caller: Caller, study_id: str, new: NewBatch) -> Batch:
    wanted, ignored = sort_offer(new.files, store.settings.limits)
    with store.write() as session:
        study = lock_study(session, get_visible(session, StudyRow, study_id, caller).id)
        old = get_visible(session, RecordingRow, new.replaces, caller) if new.replaces else None
        if old and old.study_id != study.id:
            raise InvalidError(f"{old.code} belongs to another study. Replace it there.")
        batch = BatchRow(
            study_id=study.id,
            user_id=caller.id,
            site=old.site if old and not new.site else _site(session, caller, study, new.site),
            replaces_id=new.replaces,
            ignored=[file.model_dump() for file in ignored],
        )
        session.add(batch)
        session.add_all(
            UploadRow(study_id=study.id, batch=batch, path=file.path, size=file.size)
            for file in wanted
        )
        session.flush()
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
            uploads = _uploads(session, batch)
        if batch.finished_at is None:
            _finish(store, caller, batch.id, uploads)
    with suppress(OSError):  # A finished batch needs no lock. On Windows, its last user removes it.
        lock.unlink()
    shutil.rmtree(lock_folder(store, batch.id), ignore_errors=True)
    with store.read() as session:
        return _describe(session, get_visible(session, BatchRow, batch_id, caller))


def _site(session: Session, caller: Caller, study: StudyRow, name: str | None) -> SiteRow:
    if not (own := own_site(session, caller, study)):
        return site_named(session, study, name)
    if name and name.casefold() != (own.name or "").casefold():
        raise ForbiddenError(f"You upload for the site {own.name}. Name that one, or none.")
    return own


def _finish(store: Store, caller: Caller, batch_id: str, uploads: Sequence[UploadRow]) -> None:
    _complete(store, uploads)
    files = {PurePosixPath(upload.path): upload for upload in uploads}
    loose = sort_names(files, store.sources / batch_id)
    zips = {files[path]: open_archive(store, files[path]) for path in loose.archives}
    found = Contents(loose.main, [stray(path) for path in loose.ignored], is_unpacked=False)

    with store.write() as session:
        study, batch = lock_visible(session, BatchRow, batch_id, caller)
        if len(_uploads(session, batch)) < len(uploads):
            raise ConflictError("A file was taken out of this batch just now. Finish it again.")
        if batch.finished_at is None:
            sources = _make_sources(session, study, batch, [found, *zips.values()])
            _record_upload(session, caller, study, batch, sources)
    if batch.replaces_id:
        forget_retired(store, study.id)

    for upload, contents in zips.items():
        if contents.main:  # All that it held is on disk now, strays too.
            file_path(store, upload).unlink(missing_ok=True)


def _complete(store: Store, uploads: Sequence[UploadRow]) -> None:
    missing = [upload.path for upload in uploads if upload.received < upload.size]
    if missing:
        raise ConflictError(
            f"Not all of {listing(missing)} has arrived. Send the rest, or delete "
            "those uploads, and finish the batch again."
        )
    for upload in uploads:
        if upload.size == 0:  # A client has nothing to send for an empty file.
            create_file(store, upload)


def _make_sources(
    session: Session, study: StudyRow, batch: BatchRow, found: Sequence[Contents]
) -> list[SourceRow]:
    batch.finished_at = now()
    batch.ignored = batch.ignored + [file.model_dump() for one in found for file in one.ignored]
    session.execute(
        update(UploadRow)
        .where(UploadRow.batch_id == batch.id, UploadRow.size == 0)
        .values(sha256=hashlib.sha256().hexdigest())
    )
    sources = [
        SourceRow(study_id=study.id, batch=batch, path=str(path), is_unpacked=contents.is_unpacked)
        for contents in found
        for path in sorted(contents.main)
    ]
    session.add_all(sources)
    session.flush()
    for source in sources:
        identify_source(source, study)
    if batch.replaces_id and sources:
        replace(session, study, session.get_one(RecordingRow, batch.replaces_id), sources)
    else:
        take_sources(session, study, sources)
    return sources


def _record_upload(
    session: Session, caller: Caller, study: StudyRow, batch: BatchRow, sources: list[SourceRow]
) -> None:
    detail = f"for {batch.site.name}" if batch.site.name else "for no named site"
    if batch.replaces_id:
        detail += f", in place of {session.get_one(RecordingRow, batch.replaces_id).code}"
    recordings = recordings_of(session, study, reading(sources))
    for recording in recordings:
        record_about(session, caller.name, Event.UPLOAD, recording, detail)
    if untaken := len(set(sources) - {source for one in recordings for source in one.sources}):
        detail = f"{counted(untaken, 'file')} that no task takes, {detail}"
        record(session, caller.name, Event.UPLOAD, study.id, detail)


def _uploads(session: Session, batch: BatchRow) -> list[UploadRow]:
    rows = session.scalars(select(UploadRow).where(UploadRow.batch_id == batch.id))
    return sorted(rows, key=lambda row: row.path)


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
    return Batch(
        id=batch.id,
        uploads=[
            Upload(path=upload.path, url=f"{API}/uploads/{upload.id}")
            for upload in _uploads(session, batch)
        ],
        ignored=[IgnoredFile(**file) for file in batch.ignored]
        + [IgnoredFile(path=path, reason=_NO_TASK, refused=False) for path in untaken],
        recordings=[
            BatchRecording(path=path, recording_id=made_id) for path, made_id in made if made_id
        ],
    )
