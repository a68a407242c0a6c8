"""Batches: announced, sent file by file, then finished. Only names are looked at here.

A damaged file can crash its reader, so nothing but a job's own process opens one.
"""

import hashlib
import shutil
from collections.abc import Sequence
from pathlib import PurePosixPath

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.reading.sources import find_sources
from eegret.wording import listing
from eegret_server.accounts.schemas import User
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError, TooLargeError
from eegret_server.protocol import API
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.service import make_recordings
from eegret_server.recordings.status import lock_study
from eegret_server.settings import GB
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.studies.service import site_named
from eegret_server.uploads.files import create_file, lock_folder
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_server.uploads.paths import check_distinct, parse_path
from eegret_server.uploads.schemas import Batch, BatchRecording, IgnoredFile, NewBatch, Upload

_STRAY = "It is not an EEG recording, and belongs to none of those sent with it."
_NO_TASK = "No task applies to this file. It is kept, and will be cleaned once a task does."


def create_batch(store: Store, caller: User, study_id: str, new: NewBatch) -> Batch:
    offered = [(parse_path(file.path), file.size) for file in new.files]
    _, strays = _sort_out([path for path, _ in offered])
    wanted = [(path, size) for path, size in offered if path not in strays]
    check_distinct(path for path, _ in wanted)
    for path, size in wanted:
        if size > store.settings.max_file_gb * GB:
            raise TooLargeError(
                f"“{path}” is over this server's limit of {store.settings.max_file_gb:g} GB a "
                "file. Its administrator can raise EEGRET_MAX_FILE_GB."
            )

    with store.write() as session:
        study = lock_study(session, get_visible(session, StudyRow, study_id, caller).id)
        batch = BatchRow(
            study_id=study.id,
            user_id=caller.id,
            site=site_named(session, study, new.site) if new.site else None,
            ignored=[{"path": str(path), "reason": _STRAY} for path in sorted(strays)],
        )
        session.add(batch)
        session.add_all(
            UploadRow(study_id=study.id, batch=batch, path=str(path), size=size)
            for path, size in wanted
        )
        session.flush()
        return _describe(session, batch)


def finish_batch(store: Store, caller: User, batch_id: str) -> Batch:
    """Make the batch's sources, recordings and jobs. A second call only reports them."""
    with store.write() as session:
        batch = get_visible(session, BatchRow, batch_id, caller)
        study = lock_study(session, batch.study_id)
        session.refresh(batch)
        if batch.finished_at is None:
            uploads = _uploads(session, batch)
            _check_complete(store, uploads)
            main, _ = _sort_out([PurePosixPath(upload.path) for upload in uploads])
            sources = [SourceRow(study_id=study.id, batch=batch, path=str(path)) for path in main]
            session.add_all(sources)
            tasks = select(TaskRow).where(TaskRow.study_id == study.id).order_by(TaskRow.id)
            make_recordings(session, study, sources, session.scalars(tasks).all())
            batch.finished_at = now()
            shutil.rmtree(lock_folder(store, batch.id), ignore_errors=True)
        return _describe(session, batch)


def _sort_out(paths: list[PurePosixPath]) -> tuple[list[PurePosixPath], set[PurePosixPath]]:
    """Find the main files and the strays. A file outside any folder was picked by a person."""
    sources = find_sources(paths, named=[path for path in paths if len(path.parts) == 1])
    return sorted(sources.main), set(sources.ignored)


def _check_complete(store: Store, uploads: Sequence[UploadRow]) -> None:
    missing = [upload.path for upload in uploads if upload.received < upload.size]
    if missing:
        raise ConflictError(
            f"Not all of {listing(missing)} has arrived. Send the rest, or delete "
            "those uploads, and finish the batch again."
        )
    for upload in uploads:
        if upload.size == 0:  # A client has nothing to send for an empty file.
            create_file(store, upload)
            upload.sha256 = hashlib.sha256().hexdigest()


def _uploads(session: Session, batch: BatchRow) -> list[UploadRow]:
    rows = session.scalars(select(UploadRow).where(UploadRow.batch_id == batch.id))
    return sorted(rows, key=lambda row: row.path)


def _describe(session: Session, batch: BatchRow) -> Batch:
    made = session.execute(
        select(SourceRow.path, RecordingRow.id)
        .outerjoin(RecordingRow)
        .where(SourceRow.batch_id == batch.id)
        .order_by(RecordingRow.number, SourceRow.id)
    ).all()
    return Batch(
        id=batch.id,
        uploads=[
            Upload(path=upload.path, url=f"{API}/uploads/{upload.id}")
            for upload in _uploads(session, batch)
        ],
        ignored=[IgnoredFile(**file) for file in batch.ignored]
        + [IgnoredFile(path=path, reason=_NO_TASK) for path, made_id in made if not made_id],
        recordings=[
            BatchRecording(path=path, recording_id=made_id) for path, made_id in made if made_id
        ],
    )
