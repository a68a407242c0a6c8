"""A new run under a review's overrides, with the components fitted afresh."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.decisions import Override
from eegret.recipes.recipe import Recipe
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.service import Attempt, cancel, holding
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.service import check_in_use
from eegret_server.reviews.adjudicating import require_settled
from eegret_server.reviews.models import ReviewRow
from eegret_server.reviews.review import load_review, lock_review
from eegret_server.reviews.schemas import Rerun
from eegret_server.reviews.service import own_review
from eegret_server.runs.models import RunRow
from eegret_server.store import Store


def start_rerun(store: Store, caller: Caller, run_id: str) -> Rerun:
    """It takes the place of any that is under way for this review."""
    review = own_review(store, caller, run_id)
    require_settled(review)
    with store.write() as session:
        locked = lock_review(session, review)
        recording = locked.recording
        check_in_use(recording)
        if recording.assignment and not recording.assignment.may_rerun(caller.id):
            raise ConflictError(
                f"The two blind reviews of {recording.code} must be of the same run, so they have "
                "no reruns. The adjudicator can ask for one."
            )
        is_superseded = (review.run.rerun_of or review.run.id) != recording.run_id
        if is_superseded or not locked.is_current or recording.status != Status.READY:
            raise ConflictError(
                f"{recording.code} has a newer run, or is being cleaned again. Go on there: "
                "your overrides are carried over."
            )
        _require_same_settings(recording, review.run)
        last = _latest_job(session, locked.row)
        if last and last.state in (JobState.FAILED, JobState.CANCELLED):
            record_about(session, caller.name, Event.JOB_RETRIED, recording, "rerun")
        cancel(session, JobRow.review_id == locked.row.id)
        job = JobRow(
            study_id=recording.study_id,
            kind=JobKind.RERUN,
            recording_id=recording.id,
            review_id=locked.row.id,
            urgent=True,
        )
        session.add(job)
        session.flush()
        return _describe(job)


def read_rerun(store: Store, attempt: Attempt) -> tuple[Recipe, list[Override]]:
    """The reviewed run's own recipe, and all that is to be imposed on it, as it stands now."""
    with holding(store, attempt) as hold:
        row = hold.session.get_one(ReviewRow, hold.job.review_id)
        _require_same_settings(hold.recording, row.run)
        review = load_review(hold.session, store, row.user_id, row.run)
        recipe = Recipe.model_validate(row.run.recipe)
    return recipe, review.clean().overrides


def latest_rerun(session: Session, review: ReviewRow) -> Rerun | None:
    job = _latest_job(session, review)
    return _describe(job) if job and job.state != JobState.CANCELLED else None


def _latest_job(session: Session, review: ReviewRow) -> JobRow | None:
    newest = select(JobRow).where(JobRow.review_id == review.id).order_by(JobRow.id.desc())
    return session.scalar(newest.limit(1))


def _require_same_settings(recording: RecordingRow, run: RunRow) -> None:
    if run.settings_sha256 != settings_sha256(recording):
        raise ConflictError(
            f"The settings of {recording.code} have changed since this run. Clean it again "
            "first: your overrides are carried over."
        )


def _describe(job: JobRow) -> Rerun:
    return Rerun(
        status=job.state.shown,
        progress=job.progress,
        message=job.message or job.stage,
        run_id=job.run_id,
    )
