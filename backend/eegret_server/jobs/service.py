"""The life of a job. The table is the truth, whoever hands out the work.

A worker claims a job, which begins an attempt, and renews its lease while the attempt lasts.
Whatever it writes goes through `holding`, which refuses once the attempt is over.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from sqlalchemy import ColumnElement, and_, func, select, update
from sqlalchemy.orm import Session

from eegret_server.database.columns import now
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.turns import next_job
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.status import lock_study, set_status, storable_message
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow

MAX_CRASHES = 3
_IDLE_MARGIN_S = 5
IS_OPEN = JobRow.state.in_([JobState.QUEUED, JobState.RUNNING])
IS_CLEANING = and_(JobRow.kind == JobKind.CLEAN, JobRow.tried_recipe.is_(None))
"""The job that a recording's status tells of, unlike a try, a tuning or a rerun."""


@dataclass(frozen=True)
class Attempt:
    job_id: str
    number: int

    @property
    def fields(self) -> dict[str, object]:
        """As a log record's `extra`."""
        return {"job": self.job_id, "attempt": self.number}


class AttemptOverError(BaseException):
    """The job has ended, was cancelled or deleted, or has passed to another worker.

    Like an interrupt, it passes through code that goes on after any failure.
    """


@dataclass(frozen=True)
class Hold:
    """A job and its study, in a transaction in which nobody else can change them."""

    session: Session
    study: StudyRow
    job: JobRow

    @cached_property
    def recording(self) -> RecordingRow:
        """A study-wide job has none."""
        return self.session.get_one(RecordingRow, self.job.recording_id)

    @property
    def recipe_name(self) -> str:
        return self.job.tried_recipe or self.recording.task.recipe

    def report(
        self,
        status: Status,
        *,
        message: str | None = None,
        stage: str | None = None,
        progress: float | None = None,
    ) -> None:
        """Say how the job stands: a cleaning's on the recording, any other's on the job itself."""
        if self.job.tried_recipe or self.job.kind != JobKind.CLEAN:
            self.job.message = storable_message(message)
            self.job.stage, self.job.progress = stage, progress
        else:
            set_status(
                self.study, self.recording, status, message=message, stage=stage, progress=progress
            )

    def settle(self, state: JobState, status: Status, message: str | None = None) -> None:
        """End the attempt."""
        self.job.state = state
        self.job.lease_until = None
        self.job.ended_at = now()
        self.report(status, message=message)


def enqueue(session: Session, study: StudyRow, recording: RecordingRow) -> None:
    """Queue the cleaning of a locked study's recording, in place of any that is under way.

    A retired recording gets its job when it is restored.
    """
    if recording.status in (Status.QUEUED, Status.RUNNING):
        cancel(session, JobRow.recording_id == recording.id, IS_CLEANING)
    set_status(study, recording, Status.QUEUED)
    recording.description = None
    session.add(recording)
    session.flush()
    if not recording.retired:
        session.add(JobRow(study_id=study.id, kind=JobKind.CLEAN, recording_id=recording.id))


def enqueue_for_study(session: Session, study: StudyRow, kind: JobKind) -> JobRow:
    """Queue a study-wide job of a locked study. Someone is waiting for it."""
    job = JobRow(study_id=study.id, kind=kind, urgent=True)
    session.add(job)
    session.flush()
    return job


def cancel(session: Session, *conditions: ColumnElement[bool]) -> None:
    """End those open jobs of a locked study. The caller sees to their recordings' status."""
    session.execute(
        update(JobRow)
        .where(IS_OPEN, *conditions)
        .values(state=JobState.CANCELLED, lease_until=None, ended_at=now())
    )


def count_queued(store: Store) -> int:
    with store.read() as session:
        return session.scalars(select(func.count()).where(JobRow.state == JobState.QUEUED)).one()


def claim(store: Store, worker: str, only: JobKind | None = None) -> Attempt | None:
    """Begin an attempt at the job whose turn it is, if there is one."""
    while True:
        with store.read() as session:
            job_id = next_job(session, only)
        if job_id is None:
            return None
        with store.write() as session:
            hold = _hold(store, session, job_id)
            if not hold or hold.job.state != JobState.QUEUED:
                continue  # Another worker was quicker, or a withdrawal.
            hold.job.state = JobState.RUNNING
            hold.job.attempt += 1
            hold.job.worker = worker
            hold.job.started_at, hold.job.ended_at = now(), None
            hold.job.lease_until = _lease_end(store)
            hold.report(Status.RUNNING, stage="Starting", progress=0)
            return Attempt(job_id, hold.job.attempt)


@contextmanager
def holding(store: Store, attempt: Attempt) -> Iterator[Hold]:
    """Open a transaction for an attempt, or raise `AttemptOverError`."""
    with store.write() as session:
        hold = _hold(store, session, attempt.job_id)
        if not hold or (hold.job.state, hold.job.attempt) != (JobState.RUNNING, attempt.number):
            raise AttemptOverError
        yield hold


def renew(store: Store, attempt: Attempt) -> float | None:
    """Returns the progress of a job on a whole study, whose time limit counts from each step."""
    with holding(store, attempt) as hold:
        hold.job.lease_until = _lease_end(store)
        return hold.job.progress if hold.job.recording_id is None else None


def report_progress(store: Store, attempt: Attempt, stage: str, progress: float) -> None:
    with holding(store, attempt) as hold:
        hold.report(Status.RUNNING, stage=stage, progress=progress)


def kind_of(store: Store, attempt: Attempt) -> JobKind:
    with holding(store, attempt) as hold:
        return hold.job.kind


def state_of(store: Store, job_id: str) -> JobState | None:
    """None if the job has gone with its recording."""
    with store.read() as session:
        return session.scalar(select(JobRow.state).where(JobRow.id == job_id))


def fail(store: Store, attempt: Attempt, message: str) -> None:
    """End the job for a reason that another attempt would only meet again."""
    with holding(store, attempt) as hold:
        hold.settle(JobState.FAILED, Status.FAILED, message)


def hand_back(store: Store, attempt: Attempt) -> None:
    """Queue the job again, because its worker is stopping."""
    with holding(store, attempt) as hold:
        hold.settle(JobState.QUEUED, Status.QUEUED)


def report_crash(store: Store, attempt: Attempt) -> None:
    with holding(store, attempt) as hold:
        _count_crash(hold)


def report_full_disk(store: Store, attempt: Attempt) -> None:
    with holding(store, attempt) as hold:
        _count_crash(
            hold,
            for_now="ran out of disk space on the server, and will restart.",
            for_good="ran out of disk space on the server. Ask its administrator for space, "
            "then try again.",
        )


def end_leases(store: Store, worker: str) -> None:
    """Spare the jobs of a worker that is known to be dead the wait for their leases to run out."""
    held = JobRow.state == JobState.RUNNING, JobRow.worker == worker
    with store.write() as session:
        session.execute(update(JobRow).where(*held).values(lease_until=now()))


def recover_lost(store: Store) -> None:
    """Take back the jobs whose workers have stopped renewing their leases."""
    lapsed = select(JobRow.id, JobRow.attempt).where(
        JobRow.state == JobState.RUNNING, JobRow.lease_until < now()
    )
    with store.read() as session:
        attempts = [Attempt(*row) for row in session.execute(lapsed)]
    for attempt in attempts:
        with suppress(AttemptOverError), holding(store, attempt) as hold:
            if hold.job.lease_until and hold.job.lease_until < now():
                _count_crash(hold)


def running_attempts(store: Store) -> set[Attempt]:
    running = select(JobRow.id, JobRow.attempt).where(JobRow.state == JobState.RUNNING)
    with store.read() as session:
        return {Attempt(*row) for row in session.execute(running)}


def _count_crash(
    hold: Hold,
    *,
    for_now: str = "was cut short, and will restart.",
    for_good: str = f"stopped unexpectedly {MAX_CRASHES} times. A file may be damaged, or the "
    "computer short of memory or disk space. The worker's log has the details.",
) -> None:
    hold.job.crashes += 1
    activity = hold.job.kind.activity
    if hold.job.crashes < MAX_CRASHES:
        hold.settle(JobState.QUEUED, Status.QUEUED, f"{activity} {for_now}")
    else:
        hold.settle(JobState.FAILED, Status.FAILED, f"{activity} {for_good}")


def _hold(store: Store, session: Session, job_id: str) -> Hold | None:
    """None if the job has gone with its recording."""
    if store.settings.database_url:
        # A worker whose machine loses power or its network would keep the study locked for hours.
        patience = f"{math.ceil(store.settings.job_lease_s) + _IDLE_MARGIN_S}s"
        session.execute(
            select(func.set_config("idle_in_transaction_session_timeout", patience, True))
        )
    if not (study_id := session.scalar(select(JobRow.study_id).where(JobRow.id == job_id))):
        return None
    study = lock_study(session, study_id)
    if not (job := session.get(JobRow, job_id)):
        return None
    return Hold(session, study, job)


def _lease_end(store: Store) -> datetime:
    return now() + timedelta(seconds=store.settings.job_lease_s)
