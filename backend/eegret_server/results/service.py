"""How a study's results stand, and asking for an update."""

from collections.abc import Sequence
from contextlib import suppress

from pydantic import ValidationError
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.service import enqueue_for_study
from eegret_server.recordings.briefs import visible_briefs
from eegret_server.recordings.status import lock_visible_study
from eegret_server.results.basis import Basis, basis_of
from eegret_server.results.models import SummaryRow
from eegret_server.results.schemas import NamedRecording, Results
from eegret_server.sessions.models import blind_recordings
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_BLIND = "They hold a review of a recording that you are now to review blind, so they are hidden."
_UNREADABLE = "They were computed by another version of Eegret."


def get_results(store: Store, caller: Caller, study_id: str) -> Results:
    briefs = visible_briefs(store, caller, study_id)
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        return _describe(session, caller, study, basis_of(session, study, briefs))


def update_results(store: Store, caller: Caller, study_id: str) -> Results:
    """A job that is under way goes on, unless what it has read is out of date already."""
    briefs = visible_briefs(store, caller, study_id)
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        basis = basis_of(session, study, briefs)
        unfinished = [row for row in summaries_of(session, study) if not row.finished_at]
        if not any(
            row.job.state == JobState.QUEUED
            or (row.job.state == JobState.RUNNING and (not row.basis or _stored(row) == basis))
            for row in unfinished
        ):
            delete_summaries(session, unfinished)
            _enqueue(session, study)
        return _describe(session, caller, study, basis)


def discard_results(session: Session, study: StudyRow) -> list[str]:
    """Drop a locked study's summaries, and queue a new one if it had any.

    Their files are then unclaimed, and a job that is running stops. Returns their jobs' ids.
    """
    if rows := summaries_of(session, study):
        delete_summaries(session, rows)
        _enqueue(session, study)
    return [row.job_id for row in rows]


def summaries_of(session: Session, study: StudyRow) -> Sequence[SummaryRow]:
    """The oldest first."""
    query = select(SummaryRow).where(SummaryRow.study_id == study.id)
    return session.scalars(query.order_by(SummaryRow.id)).all()


def delete_summaries(session: Session, rows: Sequence[SummaryRow]) -> None:
    session.execute(delete(JobRow).where(JobRow.id.in_(row.job_id for row in rows)))


def why_withheld(session: Session, caller: Caller, row: SummaryRow) -> str | None:
    """Why the caller cannot have a finished summary."""
    if not (basis := _stored(row)):
        return _UNREADABLE
    blind = set(session.scalars(blind_recordings(caller.id)))
    signers = {one.signer_id for one in basis.standings.cleaned if one.recording_id in blind}
    return _BLIND if signers - {None, caller.id} else None


def _enqueue(session: Session, study: StudyRow) -> None:
    job = enqueue_for_study(session, study, JobKind.SUMMARISE)
    session.add(SummaryRow(study_id=study.id, job=job))


def _stored(row: SummaryRow) -> Basis | None:
    with suppress(ValidationError):
        return Basis.model_validate(row.basis)
    return None


def _describe(session: Session, caller: Caller, study: StudyRow, basis: Basis) -> Results:
    rows = summaries_of(session, study)
    finished = next((row for row in rows if row.finished_at), None)
    job = next((row.job for row in rows if not row.finished_at), None)
    out_of_date, changed = [], []
    if finished and (reason := why_withheld(session, caller, finished)):
        finished, out_of_date = None, [reason]
    elif finished and (earlier := _stored(finished)):
        changed = basis.changes_since(earlier)
        out_of_date = basis.differences_from(earlier, changed)
    return Results(
        status=job.state.value if job else "ready" if finished else "none",
        job_id=job and job.id,
        message=job and job.message,
        stage=job and job.stage,
        progress=job and job.progress,
        summary_id=finished and finished.id,
        finished_at=finished and finished.finished_at,
        out_of_date=out_of_date,
        changed=changed,
        unsigned=[
            NamedRecording(id=one.recording_id, code=one.facts.recording)
            for one in basis.standings.cleaned
            if one.facts.checked == "unsigned"
        ],
        n_cleaned=len(basis.standings.cleaned),
    )
