"""Describing and retrying recordings."""

from collections import Counter

from sqlalchemy.orm import Session

from eegret.inspection import Description
from eegret.privacy import DETECTED
from eegret.recipes.keys import recipe_key
from eegret.runs import Run
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.service import enqueue
from eegret_server.participants.codes import participant_code
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.reviewing import current_run, review_status
from eegret_server.recordings.schemas import Intake, Origin, Recording
from eegret_server.recordings.status import lock_visible
from eegret_server.runs.service import open_run
from eegret_server.runs.switching import switch_recipe
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.deviations import deviations_of
from eegret_server.studies.models import StudyRow

_INSTEAD = {
    Status.FAILED: "It could not be cleaned. Its site and the coordinator can see why.",
    Status.NEEDS_INPUT: "It waits for an answer from its site or the coordinator.",
}
"""For reviewers and viewers, since these messages quote files. Any other is ours or a run's."""


def get_recording(store: Store, caller: Caller, recording_id: str) -> Recording:
    with store.read() as session:
        return describe(get_visible(session, RecordingRow, recording_id, caller), caller)


def get_intake(store: Store, caller: Caller, recording_id: str) -> Intake:
    with store.read() as session:
        row = get_visible(session, RecordingRow, recording_id, caller)
        intake = Intake.model_validate({"description": row.description, "preview": row.preview})
        if caller.sees_sources(row.study_id):
            return intake
        run = current_run(row, caller) if row.status == Status.READY else None
    found = run and intake.description and _as_in_run(intake.description, open_run(store, run))
    return Intake(description=found, preview=None)


def retry_recording(store: Store, caller: Caller, recording_id: str) -> Recording:
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        check_in_use(recording)
        if recording.status in (Status.QUEUED, Status.RUNNING):
            raise ConflictError(f"{recording.code} is {recording.status}. Wait for its result.")
        clean_again(session, study, recording)
        record_about(session, caller.name, Event.JOB_RETRIED, recording, "clean")
        return describe(recording, caller)


def clean_again(session: Session, study: StudyRow, recording: RecordingRow) -> None:
    """The study is locked. A finished run of the task's new recipe is taken in place of a job."""
    recipe = named_recipe(study, recording.task.recipe)
    if recording.run and recording.run.recipe_key != recipe_key(recipe):
        switch_recipe(session, study, [recording], recipe)
        compare_with_run(study, recording)
    else:
        enqueue(session, study, recording)


def check_in_use(recording: RecordingRow) -> None:
    if recording.retired:
        raise ConflictError(f"{recording.code} is retired. Restore it first.")


def check_answered(recording: RecordingRow) -> None:
    if recording.status == Status.NEEDS_INPUT:
        raise ConflictError(f"{recording.code} needs input. Answer its question first.")


def describe(row: RecordingRow, caller: Caller) -> Recording:
    run, sees_sources = current_run(row, caller), caller.sees_sources(row.study_id)
    return Recording(
        **dict(_origin(row) if sees_sources else Origin()),
        id=row.id,
        study_id=row.study_id,
        code=row.code,
        participant_code=participant_code(row),
        site=row.site.name,
        site_id=row.site_id,
        task=row.task.name,
        task_id=row.task.id,
        note=row.note,
        bad_channels=row.bad_channels,
        has_trial_table=row.has_trial_table,
        retired=row.retired,
        status=row.status,
        run_id=run.id if run else None,
        recipe=run.recipe_name if run else None,
        outdated=row.outdated,
        message=row.message if sees_sources else _INSTEAD.get(row.status, row.message),
        deviations=deviations_of(row),
        question=row.question,
        stage=row.stage,
        progress=row.progress,
        rating=run.rating if run else None,
        counts=run.counts if run else None,
        close_calls=run.close_calls if run else None,
        review=review_status(row, caller),
    )


def _origin(row: RecordingRow) -> Origin:
    return Origin(
        file=row.sources[0].path,
        files=[source.path for source in row.sources],
        participant=row.identity("participant"),
        session=row.identity("session"),
        created_at=row.created_at,
    )


def _as_in_run(found: Description, run: Run) -> Description:
    """A run has only the names and findings that may leave the source."""
    names = (event.name for event in run.base.timeline.events)
    events = Counter(name for name in names if not name.startswith(DETECTED))
    findings = [finding for finding in found.findings if finding in run.findings]
    return found.model_copy(update={"events": dict(sorted(events.items())), "findings": findings})
