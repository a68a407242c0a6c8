"""Running a recipe on recordings without changing their current runs."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.recipes.keys import recipe_key
from eegret.recipes.recipe import Recipe
from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.service import cancel
from eegret_server.recipes.schemas import NewTries, Try
from eegret_server.recipes.service import existing_recipe
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import IN_USE, recordings_of
from eegret_server.recordings.service import check_answered
from eegret_server.recordings.status import lock_visible_study
from eegret_server.runs.history import finished_runs
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.studies.tasks import with_task_epochs

_UNFINISHED = (JobState.QUEUED, JobState.RUNNING, JobState.FAILED)


def start_tries(
    store: Store, caller: Caller, study_id: str, name: str, new: NewTries
) -> Items[Try]:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        recipe = existing_recipe(study, name)
        recordings = _chosen(session, study, new.recording_ids)
        for task in {recording.task for recording in recordings}:
            with_task_epochs(recipe, task)  # Refuses a misfit now, and not in each of the jobs.
        known = _tries(session, study, recipe, recordings)
        covered = {one.recording_id for one in known if one.status != "failed"}
        session.add_all(
            JobRow(
                study_id=study.id,
                kind=JobKind.CLEAN,
                recording_id=recording.id,
                tried_recipe=recipe.name,
                urgent=len(recordings) == 1,
            )
            for recording in recordings
            if recording.id not in covered
        )
        return Items(items=_tries(session, study, recipe, recordings))


def list_tries(store: Store, caller: Caller, study_id: str, name: str) -> Items[Try]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        recordings = recordings_of(session, study, IN_USE)
        return Items(items=_tries(session, study, existing_recipe(study, name), recordings))


def stop_tries(store: Store, caller: Caller, study_id: str, name: str) -> None:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        recipe = existing_recipe(study, name)
        cancel(session, JobRow.study_id == study.id, JobRow.tried_recipe == recipe.name)


def _chosen(session: Session, study: StudyRow, ids: list[str] | None) -> list[RecordingRow]:
    recordings = recordings_of(session, study, IN_USE)
    if ids is None:
        return [one for one in recordings if one.status != Status.NEEDS_INPUT]
    by_id = {one.id: one for one in recordings}
    if not by_id.keys() >= set(ids):
        raise InvalidError("One of those recordings is retired, or is not in this study.")
    chosen = [by_id[one] for one in dict.fromkeys(ids)]
    for recording in chosen:
        check_answered(recording)
    return chosen


def _tries(
    session: Session, study: StudyRow, recipe: Recipe, recordings: list[RecordingRow]
) -> list[Try]:
    jobs = select(JobRow).where(JobRow.study_id == study.id, JobRow.tried_recipe == recipe.name)
    # Jobs before runs: a try that ends between the two queries is then in one of them.
    latest = {job.recording_id: job for job in session.scalars(jobs.order_by(JobRow.id))}
    runs = finished_runs(session, recordings, recipe_key(recipe))
    tries = []
    for recording in recordings:
        if run := runs.get(recording.id):
            tries.append(Try(recording_id=recording.id, status="ready", run_id=run.id))
        elif (job := latest.get(recording.id)) and job.state in _UNFINISHED:
            tries.append(
                Try(
                    recording_id=recording.id,
                    status=job.state.value,
                    message=job.message,
                    stage=job.stage,
                    progress=job.progress,
                )
            )
    return tries
