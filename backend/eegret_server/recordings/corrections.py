"""What people add to a recording, or correct in what its file's name says."""

from pathlib import PurePosixPath

from sqlalchemy.orm import Session

from eegret.tables import parse_table
from eegret.tasks import identify
from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.jobs.service import enqueue
from eegret_server.participants.codes import number_participants
from eegret_server.recordings.making import assign
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.queries import check_single, reading, recordings_of
from eegret_server.recordings.schemas import Recording, RecordingChanges
from eegret_server.recordings.service import describe
from eegret_server.recordings.status import announce, lock_visible
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.uploads.models import SourceRow

IDENTITY = ("participant", "session")
TRIAL_TABLE = "The trial table"


def correct_recording(
    store: Store, caller: Caller, recording_id: str, changes: RecordingChanges
) -> Recording:
    given = changes.model_fields_set
    if changes.trial_table is not None:  # Refuses a bad table now, and not in the job.
        parse_table(changes.trial_table, name=TRIAL_TABLE)

    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        before = _settings(recording)
        if changes.task_id not in (None, recording.task_id):
            _move(session, study, recording, get_visible(session, TaskRow, changes.task_id, caller))
        if "bad_channels" in given:
            recording.bad_channels = list(dict.fromkeys(changes.bad_channels or ()))
        if "trial_table" in given:
            recording.trial_table = changes.trial_table
            recording.has_trial_table = changes.trial_table is not None
        if _settings(recording) != before:
            enqueue(session, study, recording)
            compare_with_run(study, recording)

        if "note" in given:
            recording.note = (changes.note or "").strip() or None
        for source in recording.sources:
            for field in given.intersection(IDENTITY):
                correct_source(source, field, getattr(changes, field))
        number_participants(session, study, recording.sources)
        for sibling in recordings_of(session, study, reading(recording.sources)):
            announce(study, sibling)
        return describe(recording, caller)


def identify_source(source: SourceRow, study: StudyRow) -> None:
    """Take participant and session from the file's path, except where a person has set them."""
    identity = identify(PurePosixPath(source.path), study.name_pattern)
    for field in set(IDENTITY) - set(source.corrected):
        setattr(source, field, getattr(identity, field))


def correct_source(source: SourceRow, field: str, value: str | None) -> None:
    # A form also sends the fields that nobody touched, and those are no corrections.
    if getattr(source, field) != value:
        setattr(source, field, value)
        source.corrected = sorted({*source.corrected, field})


def _move(session: Session, study: StudyRow, recording: RecordingRow, task: TaskRow) -> None:
    if task.study_id != study.id:
        raise InvalidError(f"“{task.name}” is a task of another study. Choose one of this study's.")
    if not recording.retired:
        check_single(session, study, recording, task)
    assign(recording, task)


def _settings(recording: RecordingRow) -> tuple[str, set[str], str | None]:
    """All that a correction can change in a run."""
    return recording.task.id, set(recording.bad_channels), recording.trial_table
