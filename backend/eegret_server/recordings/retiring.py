"""Taking recordings out of use and back, and putting a new upload in the place of a wrong one."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobRow
from eegret_server.jobs.service import IS_CLEANING, cancel, enqueue
from eegret_server.recordings.caches import forget_retired
from eegret_server.recordings.corrections import IDENTITY, correct_source
from eegret_server.recordings.making import make_recording, take_sources
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import IN_USE, check_single, reading, recordings_of
from eegret_server.recordings.schemas import Recording
from eegret_server.recordings.service import describe
from eegret_server.recordings.status import announce, lock_visible
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import SourceRow


def retire_recording(store: Store, caller: Caller, recording_id: str) -> Recording:
    """Retire a recording. With the last of a source's, the source goes out of use as well."""
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        if not recording.retired:
            retire(session, study, recording)
            record_about(session, caller.name, Event.RETIREMENT, recording)
            for source in recording.sources:
                source.retired = not recordings_of(session, study, IN_USE, reading([source]))
        retired = describe(recording, caller)
    forget_retired(store, study.id)
    return retired


def restore_recording(store: Store, caller: Caller, recording_id: str) -> Recording:
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        if recording.retired:
            if recording.task.deleted:
                raise ConflictError(
                    f"The task “{recording.task.name}” was deleted. Give {recording.code} "
                    "another task, and then restore it."
                )
            check_single(session, study, recording, recording.task)
            recording.retired = False
            record_about(session, caller.name, Event.RESTORATION, recording)
            announce(study, recording)
            if recording.status != Status.READY:  # Its question may have been answered since.
                enqueue(session, study, recording)
            for source in recording.sources:
                source.retired = False
            take_sources(session, study, recording.sources)
        return describe(recording, caller)


def retire(session: Session, study: StudyRow, recording: RecordingRow) -> None:
    recording.retired = True
    cancel(session, JobRow.recording_id == recording.id, ~IS_CLEANING)
    announce(study, recording)
    if recording.status in (Status.QUEUED, Status.RUNNING):
        enqueue(session, study, recording)  # Ends its job. It gets another once it is restored.


def replace(
    session: Session, study: StudyRow, old: RecordingRow, sources: Sequence[SourceRow]
) -> None:
    """Make the recordings of new sources, and retire all that read the old recording's."""
    replaced = recordings_of(session, study, IN_USE, reading(old.sources))
    tasks = {row.task.id: row.task for row in replaced or [old] if not row.task.deleted}
    notes = {row.task_id: row.note for row in replaced}
    # A task from which a person has moved or retired the old file does not get the new one.
    declined = set(old.sources[0].taken_by) - set(tasks)
    for source in sources:
        source.taken_by = sorted(declined)
        for field in IDENTITY:
            # Several files may be several people's, so each keeps what its own name says.
            is_own = len(sources) > 1 and getattr(source, field)
            if not is_own and (value := old.identity(field)):
                correct_source(source, field, value)
        made = take_sources(session, study, [source]) or [
            make_recording(session, study, [source], task) for task in tasks.values()
        ]
        for recording in made:
            recording.note = notes.get(recording.task_id, old.note)

    for recording in replaced:
        retire(session, study, recording)
    for source in old.sources:
        source.retired = True
