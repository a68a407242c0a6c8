"""Making recordings from the sources of a locked study."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from sqlalchemy.orm import Session

from eegret.tasks import applies, identify
from eegret_server.jobs.service import enqueue
from eegret_server.participants.codes import number_participants
from eegret_server.recordings.models import LinkRow, RecordingRow
from eegret_server.recordings.queries import tasks_of
from eegret_server.recordings.status import undated_id
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.uploads.models import SourceRow


def take_sources(
    session: Session, study: StudyRow, sources: Sequence[SourceRow]
) -> list[RecordingRow]:
    """Queue a recording for each source and each task that applies and has never taken it."""
    session.flush()
    number_participants(session, study, sources)
    tasks = tasks_of(session, study)
    names = [task.name for task in tasks]
    made = []
    for source in sources:
        path = PurePosixPath(source.path)
        identity = identify(path, study.name_pattern)
        for task in tasks:
            is_open = not source.retired and task.id not in source.taken_by
            if is_open and applies(task.name, task.pattern, path, identity, names):
                made.append(make_recording(session, study, [source], task))
    return made


def make_recording(
    session: Session, study: StudyRow, sources: Sequence[SourceRow], task: TaskRow
) -> RecordingRow:
    study.last_recording_number += 1
    recording = RecordingRow(
        id=undated_id(study),
        study_id=study.id,
        number=study.last_recording_number,
        site_id=sources[0].batch.site_id,
        links=[LinkRow(position=index, source=source) for index, source in enumerate(sources)],
    )
    assign(recording, task)
    enqueue(session, study, recording)
    return recording


def assign(recording: RecordingRow, task: TaskRow) -> None:
    recording.task = task
    for source in recording.sources:
        source.taken_by = sorted({*source.taken_by, task.id})
