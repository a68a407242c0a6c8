"""Making, listing and retrying recordings."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from unicodedata import normalize

from sqlalchemy.orm import Session

from eegret_server.accounts.schemas import User
from eegret_server.errors import ConflictError
from eegret_server.jobs.service import enqueue
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.schemas import Recording
from eegret_server.recordings.status import lock_study
from eegret_server.schemas import Page
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.uploads.models import SourceRow


def make_recordings(
    session: Session, study: StudyRow, sources: Sequence[SourceRow], tasks: Sequence[TaskRow]
) -> None:
    """In a locked study, queue a recording for each source and each task that applies to it."""
    for source in sources:
        name = PurePosixPath(source.path).name
        for task in tasks:
            if fnmatchcase(_fold(name), _fold(task.pattern)):
                study.last_recording_number += 1
                recording = RecordingRow(
                    study_id=study.id, number=study.last_recording_number, source=source, task=task
                )
                enqueue(session, study, recording)


def list_recordings(
    store: Store, caller: User, study_id: str, cursor: int, limit: int
) -> Page[Recording]:
    query = visible(RecordingRow, caller).where(
        RecordingRow.study_id == study_id, RecordingRow.number > cursor
    )
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        rows = session.scalars(query.order_by(RecordingRow.number).limit(limit + 1)).all()
        return Page(
            items=[describe(row) for row in rows[:limit]],
            next=str(rows[limit - 1].number) if len(rows) > limit else None,
        )


def get_recording(store: Store, caller: User, recording_id: str) -> Recording:
    with store.read() as session:
        return describe(get_visible(session, RecordingRow, recording_id, caller))


def retry_recording(store: Store, caller: User, recording_id: str) -> Recording:
    with store.write() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        study = lock_study(session, recording.study_id)
        session.refresh(recording)
        if recording.status not in (Status.FAILED, Status.NEEDS_INPUT):
            raise ConflictError(
                f"{recording.code} is {recording.status}. Only a recording that has failed or "
                "needs input can be tried again."
            )
        enqueue(session, study, recording)
        return describe(recording)


def describe(row: RecordingRow) -> Recording:
    site, run = row.source.batch.site, row.run
    return Recording(
        id=row.id,
        study_id=row.study_id,
        code=row.code,
        file=row.source.path,
        site=site.name if site else None,
        task=row.task.name,
        status=row.status,
        run_id=run.id if run else None,
        message=row.message,
        stage=row.stage,
        progress=row.progress,
        rating=run.rating if run else None,
        counts=run.counts if run else None,
        created_at=row.created_at,
    )


def _fold(text: str) -> str:
    # macOS decomposes the accents in file names, and a keyboard does not.
    return normalize("NFC", text.casefold())
