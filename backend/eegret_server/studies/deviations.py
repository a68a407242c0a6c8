"""Holding recordings to their task's protocol. It needs only what intake found, and no job."""

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload, load_only

from eegret.findings import Finding
from eegret.inspection import Description
from eegret.protocols import Protocol
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.status import announce
from eegret_server.runs.models import RunRow
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow, TaskRow


def check_recording(recording: RecordingRow, description: Description) -> None:
    _check(recording, Protocol.model_validate(recording.task.protocol), description)


def check_task(session: Session, study: StudyRow, task: TaskRow) -> None:
    """Check all the recordings of a locked study's task. An unread one is checked by its job."""
    protocol = Protocol.model_validate(task.protocol)
    query = (
        select(RecordingRow)
        .where(RecordingRow.task_id == task.id)
        .options(load_only(RecordingRow.description, RecordingRow.deviations), lazyload("*"))
    )
    for recording in session.scalars(query.execution_options(yield_per=500)):
        before, stored = recording.deviations, recording.description
        _check(recording, protocol, Description.model_validate(stored) if stored else None)
        if recording.deviations != before:
            announce(study, recording)


def deviations_of(recording: RecordingRow) -> list[Finding]:
    """None while a question is open, since its answer may rename channels or cut a part."""
    if recording.status == Status.NEEDS_INPUT:
        return []
    return [Finding.model_validate(one) for one in recording.deviations]


def read_deviations(store: Store, run: RunRow) -> list[Finding]:
    with store.read() as session:
        return deviations_of(session.get_one(RecordingRow, run.recording_id))


def _check(recording: RecordingRow, protocol: Protocol, description: Description | None) -> None:
    found = protocol.deviations(description) if description else []
    recording.deviations = [finding.model_dump(mode="json") for finding in found]
