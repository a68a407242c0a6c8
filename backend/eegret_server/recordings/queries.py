"""Finding the recordings and sources of a study that has been locked for a change."""

from collections.abc import Iterable

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session

from eegret_server.errors import ConflictError
from eegret_server.recordings.models import LinkRow, RecordingRow
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import RunRow
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.uploads.models import SourceRow

IN_USE = ~RecordingRow.retired
REVIEWED = exists().where(
    ReviewRow.recording_id == RecordingRow.id,
    RunRow.id == ReviewRow.run_id,
    RunRow.current_since.is_not(None),
)


def recordings_of(
    session: Session, study: StudyRow, *conditions: ColumnElement[bool]
) -> list[RecordingRow]:
    query = select(RecordingRow).where(RecordingRow.study_id == study.id, *conditions)
    return list(session.scalars(query.order_by(RecordingRow.number)))


def tasks_of(session: Session, study: StudyRow) -> list[TaskRow]:
    query = select(TaskRow).where(TaskRow.study_id == study.id, ~TaskRow.deleted)
    return list(session.scalars(query.order_by(TaskRow.id)))


def sources_of(session: Session, study: StudyRow) -> list[SourceRow]:
    query = select(SourceRow).where(SourceRow.study_id == study.id)
    return list(session.scalars(query.order_by(SourceRow.id)))


def reading(sources: Iterable[SourceRow]) -> ColumnElement[bool]:
    """The condition that a recording reads any of these sources."""
    return RecordingRow.links.any(LinkRow.source_id.in_([source.id for source in sources]))


def check_single(session: Session, study: StudyRow, recording: RecordingRow, task: TaskRow) -> None:
    """Refuse to let the same data count twice in one task."""
    same = RecordingRow.task_id == task.id, RecordingRow.id != recording.id
    if others := recordings_of(session, study, IN_USE, reading(recording.sources), *same):
        raise ConflictError(
            f"{others[0].code} already takes this file for the task “{task.name}”. Retire it first."
        )
