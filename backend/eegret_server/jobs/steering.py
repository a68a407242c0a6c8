"""Cancelling and retrying jobs by hand. A supervisor kills a job whose attempt is over."""

from sqlalchemy import ColumnElement, Select, and_, exists, func, or_, select
from sqlalchemy.orm import Session, aliased

from eegret.recipes.keys import recipe_key
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record, record_about
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.schemas import Purpose
from eegret_server.jobs.service import IS_CLEANING, IS_OPEN
from eegret_server.recipes.lookup import find_recipe
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import compare_with_run, settings_sha256
from eegret_server.recordings.schemas import Recording
from eegret_server.recordings.service import check_answered, check_in_use, clean_again, describe
from eegret_server.recordings.status import lock_visible, set_status
from eegret_server.releases.describing import check_can_rebuild
from eegret_server.releases.models import ReleaseRow
from eegret_server.reviews.models import ReviewRow
from eegret_server.reviews.reruns import start_rerun
from eegret_server.runs.history import finished_runs
from eegret_server.runs.models import RunRow
from eegret_server.runs.publishing import stop_message
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.tuning.models import TuningRow

_CANCELLED = "Its cleaning was cancelled. Retry to clean it."
_EARLIER_STANDS = "Cleaning it again was cancelled, so its earlier run stands."


def _is_wanted() -> ColumnElement[bool]:
    later = aliased(JobRow)
    is_replaced = exists().where(
        later.recording_id == JobRow.recording_id,
        later.id > JobRow.id,
        later.kind == JobRow.kind,
        later.tried_recipe.is_not_distinct_from(JobRow.tried_recipe),
        # With IS, SQLite would search this column's index, where nearly every job is null.
        func.coalesce(later.review_id, "") == func.coalesce(JobRow.review_id, ""),
    )
    in_use = exists().where(RecordingRow.id == JobRow.recording_id, ~RecordingRow.retired)
    in_use = in_use.correlate(JobRow)
    return or_(
        and_(IS_CLEANING, in_use.where(RecordingRow.status == Status.FAILED), ~is_replaced),
        and_(
            JobRow.tried_recipe.is_not(None) | (JobRow.kind == JobKind.RERUN), in_use, ~is_replaced
        ),
        and_(exists().where(TuningRow.job_id == JobRow.id), in_use),
        JobRow.kind == JobKind.SUMMARISE,  # The next summary deletes it.
        exists().where(ReleaseRow.job_id == JobRow.id, ~ReleaseRow.revoked),
    )


IS_OUTSTANDING = JobRow.state.in_([JobState.FAILED, JobState.CANCELLED]) & _is_wanted()
"""It gave no result, nothing has taken its place, and what it was for is still there."""


def purpose_of(job: JobRow) -> Purpose:
    return "try" if job.tried_recipe else job.kind.value


def cancel_job(store: Store, caller: Caller, job_id: str) -> None:
    with store.write() as session:
        study, job = lock_visible(session, JobRow, job_id, caller)
        if job.state not in (JobState.QUEUED, JobState.RUNNING):
            raise ConflictError(f"This job has ended already: its state is “{job.state}”.")
        _cancel(session, caller, study, job)


def cancel_cleaning(store: Store, caller: Caller, recording_id: str) -> Recording:
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        check_in_use(recording)
        if not (job := session.scalar(_open(JobRow.recording_id == recording.id, IS_CLEANING))):
            raise ConflictError(f"{recording.code} is not queued or being cleaned any more.")
        _cancel(session, caller, study, job)
        return describe(recording, caller)


def cancel_rerun(store: Store, caller: Caller, run_id: str) -> None:
    """The caller's own."""
    with store.write() as session:
        study, run = lock_visible(session, RunRow, run_id, caller)
        own = select(ReviewRow.id).where(ReviewRow.run_id == run.id, ReviewRow.user_id == caller.id)
        if not (job := session.scalar(_open(JobRow.review_id.in_(own)))):
            raise ConflictError("You have no rerun of this run under way. It may have just ended.")
        _cancel(session, caller, study, job)


def retry_job(store: Store, caller: Caller, job_id: str) -> None:
    with store.write() as session:
        study, job = lock_visible(session, JobRow, job_id, caller)
        _check_outstanding(session, job)
        if not job.review_id:
            _queue_again(session, study, job)
            _record(session, caller, Event.JOB_RETRIED, job)
            return
        review = session.get_one(ReviewRow, job.review_id)
        if review.user_id != caller.id:
            raise ConflictError(
                f"A rerun changes its reviewer's current run, so only {review.user.name} can "
                "start it again."
            )
    start_rerun(store, caller, review.run_id)


def _open(*conditions: ColumnElement[bool]) -> Select[JobRow]:
    return select(JobRow).where(IS_OPEN, *conditions)


def _cancel(session: Session, caller: Caller, study: StudyRow, job: JobRow) -> None:
    job.state, job.ended_at = JobState.CANCELLED, now()
    job.lease_until = job.message = job.stage = job.progress = None
    if purpose_of(job) == "clean":
        _leave_uncleaned(study, session.get_one(RecordingRow, job.recording_id))
    _record(session, caller, Event.JOB_CANCELLED, job)


def _leave_uncleaned(study: StudyRow, recording: RecordingRow) -> None:
    """An earlier run comes back into use only if the files would still be read as it read them."""
    run = recording.run
    if run and recording.description and run.settings_sha256 == settings_sha256(recording):
        message = " ".join(filter(None, [stop_message(run), _EARLIER_STANDS]))
        set_status(study, recording, Status.READY, message=message)
    else:
        set_status(study, recording, Status.FAILED, message=_CANCELLED)
    compare_with_run(study, recording)


def _check_outstanding(session: Session, job: JobRow) -> None:
    if job.state not in (JobState.FAILED, JobState.CANCELLED):
        raise ConflictError(
            f"Only a failed or cancelled job can be retried, and this one is {job.state}."
        )
    if job.recording_id:
        recording = session.get_one(RecordingRow, job.recording_id)
        check_in_use(recording)
        check_answered(recording)
    if not session.scalar(select(JobRow.id).where(JobRow.id == job.id, IS_OUTSTANDING)):
        raise ConflictError(
            "Another job or run has taken this job's place, or what it was for has been deleted "
            "or revoked. There is nothing to retry."
        )


def _queue_again(session: Session, study: StudyRow, job: JobRow) -> None:
    """A cleaning gets a new job. Any other keeps its own, which other rows name."""
    if purpose_of(job) == "clean":
        clean_again(session, study, session.get_one(RecordingRow, job.recording_id))
        return
    if job.tried_recipe:
        _check_can_try(session, study, session.get_one(RecordingRow, job.recording_id), job)
    elif job.kind == JobKind.RELEASE:
        check_can_rebuild(session, job)
    job.state, job.crashes, job.created_at = JobState.QUEUED, 0, now()
    job.worker = job.started_at = job.ended_at = job.message = job.stage = job.progress = None


def _check_can_try(session: Session, study: StudyRow, recording: RecordingRow, job: JobRow) -> None:
    if not (recipe := find_recipe(study, job.tried_recipe or "")):
        raise ConflictError(f"The recipe “{job.tried_recipe}” has been deleted or renamed.")
    if finished_runs(session, [recording], recipe_key(recipe)):
        raise ConflictError(f"{recording.code} has a run of “{recipe.name}” already.")


def _record(session: Session, caller: Caller, event: Event, job: JobRow) -> None:
    if job.recording_id:
        recording = session.get_one(RecordingRow, job.recording_id)
        record_about(session, caller.name, event, recording, purpose_of(job))
    else:
        record(session, caller.name, event, job.study_id, purpose_of(job))
