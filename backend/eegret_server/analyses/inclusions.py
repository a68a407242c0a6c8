"""Coordinators' overrides of whom an analysis includes."""

from collections import defaultdict

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from eegret.analyses.rules import InclusionOverride
from eegret_server.accounts.callers import Caller
from eegret_server.analyses.models import InclusionRow
from eegret_server.analyses.schemas import InclusionRecord, NewInclusion, StudyAnalysis
from eegret_server.audit.entries import record, record_about
from eegret_server.audit.models import Event
from eegret_server.errors import InvalidError
from eegret_server.participants.codes import participant_code
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.queries import IN_USE, recordings_of
from eegret_server.recordings.status import lock_visible_study
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow


def list_inclusions(
    store: Store, caller: Caller, study_id: str, stem: str
) -> list[InclusionRecord]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        return [_record(row) for row in session.scalars(_history(study, stem))]


def add_inclusion(
    store: Store, caller: Caller, study_id: str, found: StudyAnalysis, new: NewInclusion
) -> InclusionRecord:
    code = (new.recording or new.participant or "").upper()
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        named = [
            one
            for one in recordings_of(session, study, IN_USE)
            if code == (one.code if new.recording else participant_code(one))
            and (not found.analysis.tasks or one.task.name in found.analysis.tasks)
        ]
        if not named:
            raise InvalidError(
                f"{code} is not in the analysis {found.analysis.name}. Give a code as its results "
                f"show it, such as {'R-0012' if new.recording else 'P-0007'}."
            )
        row = InclusionRow(
            study_id=study.id,
            stem=found.stem,
            recording_id=named[0].id if new.recording else None,
            code=code,
            verdict=new.verdict,
            reason=new.reason.strip(),
            user_id=caller.id,
        )
        session.add(row)
        # The log outlives a withdrawal, so it gets no reason.
        detail = f"{new.verdict} {code} in {found.analysis.name}"
        if new.recording:
            record_about(session, caller.name, Event.INCLUSION, named[0], detail)
        else:
            record(session, caller.name, Event.INCLUSION, study.id, detail)
        session.flush()
        return _record(row)


def overrides_of(session: Session, study: StudyRow) -> dict[str, list[InclusionOverride]]:
    """In order, by their analysis's stem. Those of retired recordings are left out."""
    query = (
        select(InclusionRow)
        .outerjoin(RecordingRow, InclusionRow.recording_id == RecordingRow.id)
        .where(InclusionRow.study_id == study.id, RecordingRow.retired.is_not(True))
        .order_by(InclusionRow.id)
    )
    overrides = defaultdict(list)
    for row in session.scalars(query):
        fields = _record(row).model_dump(include=set(InclusionOverride.model_fields))
        overrides[row.stem].append(InclusionOverride(**fields))
    return dict(overrides)


def copy_overrides(session: Session, study: StudyRow, stem: str, new_stem: str) -> None:
    kept = "study_id", "created_at", "recording_id", "code", "verdict", "reason", "user_id"
    for row in session.scalars(_history(study, stem)).all():
        session.add(InclusionRow(stem=new_stem, **{name: getattr(row, name) for name in kept}))
        session.flush()  # Each gets a later id than the last.


def reset_overrides(session: Session, caller: Caller, study: StudyRow, stem: str) -> None:
    last = {row.code: row for row in session.scalars(_history(study, stem))}
    session.add_all(
        InclusionRow(
            study_id=study.id,
            stem=stem,
            recording_id=row.recording_id,
            code=code,
            verdict="reset",
            reason="The analysis was renamed or deleted.",
            user_id=caller.id,
        )
        for code, row in last.items()
        if row.verdict != "reset"
    )


def forget_inclusions(session: Session, study: StudyRow, recording: RecordingRow) -> None:
    """Those of its participant, whose reasons may tell of them. A recording's own go with it."""
    own = InclusionRow.study_id == study.id, InclusionRow.code == participant_code(recording)
    session.execute(delete(InclusionRow).where(*own))


def _history(study: StudyRow, stem: str) -> Select[InclusionRow]:
    own = InclusionRow.study_id == study.id, InclusionRow.stem == stem
    return select(InclusionRow).where(*own).order_by(InclusionRow.id)


def _record(row: InclusionRow) -> InclusionRecord:
    return InclusionRecord(
        id=row.id,
        created_at=row.created_at,
        by=row.user.name,
        recording=row.code if row.recording_id else None,
        participant=None if row.recording_id else row.code,
        verdict=row.verdict,
        reason=row.reason,
    )
