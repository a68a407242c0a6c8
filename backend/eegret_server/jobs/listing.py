"""The jobs of all studies, for an administrator."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, or_
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.jobs.models import JobRow, JobState
from eegret_server.jobs.schemas import Job, JobChoice, ListedState
from eegret_server.jobs.steering import IS_OUTSTANDING, purpose_of
from eegret_server.recordings.models import RecordingRow
from eegret_server.schemas import Page
from eegret_server.sessions.models import blind_recordings
from eegret_server.store import Store
from eegret_server.studies.access import visible
from eegret_server.studies.models import StudyRow

_OPEN = "queued", "running"


def in_state(state: ListedState) -> ColumnElement[bool]:
    """A failure that has been dealt with is left out, as is a recording that needs input."""
    is_in = JobRow.state == JobState(state)
    return is_in if state in _OPEN else is_in & IS_OUTSTANDING


def list_jobs(store: Store, caller: Caller, choice: JobChoice) -> Page[Job]:
    # An administrator can be a blind reviewer, and a rerun tells of somebody's overrides.
    keeps_blind = or_(
        JobRow.review_id.is_(None), JobRow.recording_id.not_in(blind_recordings(caller.id))
    )
    query = visible(JobRow, caller).where(in_state(choice.state), keeps_blind)
    if choice.study_id:
        query = query.where(JobRow.study_id == choice.study_id)
    is_open = choice.state in _OPEN
    if choice.cursor:
        query = query.where(JobRow.id > choice.cursor if is_open else JobRow.id < choice.cursor)
    query = query.order_by(JobRow.id if is_open else JobRow.id.desc()).limit(choice.limit + 1)
    with store.read() as session:
        rows = session.scalars(query).all()
        items = _describe(session, caller, rows[: choice.limit])
    return Page(items=items, next=items[-1].id if len(rows) > choice.limit else None)


def _describe(session: Session, caller: Caller, rows: Sequence[JobRow]) -> list[Job]:
    named = visible(RecordingRow, caller).where(RecordingRow.id.in_(r.recording_id for r in rows))
    recordings = {one.id: one for one in session.scalars(named)}
    studies = visible(StudyRow, caller).where(StudyRow.id.in_(row.study_id for row in rows))
    names = {one.id: one.name for one in session.scalars(studies)}
    jobs = []
    for row in rows:
        recording, kind = recordings.get(row.recording_id or ""), purpose_of(row)
        standing = recording if recording and kind == "clean" else row
        jobs.append(
            Job(
                id=row.id,
                kind=kind,
                state=row.state.value,
                study_id=row.study_id,
                study=names[row.study_id],
                site=recording and recording.site.name,
                recording_id=row.recording_id,
                recording=recording and recording.code,
                attempt=row.attempt,
                worker=row.worker,
                stage=standing.stage,
                progress=standing.progress,
                message=standing.message,
                queued_at=row.created_at,
                started_at=row.started_at,
                ended_at=row.ended_at,
            )
        )
    return jobs
