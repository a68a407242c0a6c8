"""Making, listing and changing studies."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret.measures.rating import DEFAULT_CUTOFFS
from eegret.tasks import check_pattern
from eegret_server.accounts.callers import Caller, Membership
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ForbiddenError
from eegret_server.members.models import MemberRow, Role
from eegret_server.recordings.corrections import identify_source
from eegret_server.recordings.making import take_sources
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import IN_USE, recordings_of, sources_of
from eegret_server.recordings.status import announce, lock_visible_study
from eegret_server.runs.models import RunRow
from eegret_server.schemas import Page
from eegret_server.sites.models import SiteRow
from eegret_server.sites.service import own_site
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow
from eegret_server.studies.schemas import NewStudy, StatusCounts, Study, StudyChanges
from eegret_server.studies.supervision import Supervision
from eegret_server.studies.tasks import first_task


def create_study(store: Store, caller: Caller, new: NewStudy, *, simulated: bool = False) -> Study:
    if not (caller.is_admin or Membership(Role.COORDINATOR) in caller.memberships.values()):
        raise ForbiddenError(
            "Only an administrator, or the coordinator of another study, can make a study. "
            "Ask one of them to make it and add you."
        )
    with store.write() as session:
        study = StudyRow(
            name=new.name,
            simulated=simulated,
            supervision=Supervision().model_dump(),
            cutoffs=DEFAULT_CUTOFFS.model_dump(),
        )
        session.add(study)
        session.flush()
        task = first_task(study, new)
        member = MemberRow(user_id=caller.id, study_id=study.id, role=Role.COORDINATOR)
        session.add_all([task, member, SiteRow(study_id=study.id, name=None)])
        record(
            session, caller.name, Event.MEMBER_ADDED, study.id, f"{caller.name} as {member.role}"
        )
        maker = replace(caller, memberships={study.id: Membership(member.role)})
        return _describe(session, maker, [study])[0]


def list_studies(store: Store, caller: Caller, cursor: str | None, limit: int) -> Page[Study]:
    query = visible(StudyRow, caller).where(StudyRow.id > (cursor or "")).order_by(StudyRow.id)
    with store.read() as session:
        rows = session.scalars(query.limit(limit + 1)).all()
        return Page(
            items=_describe(session, caller, rows[:limit]),
            next=rows[limit - 1].id if len(rows) > limit else None,
        )


def get_study(store: Store, caller: Caller, study_id: str) -> Study:
    with store.read() as session:
        return _describe(session, caller, [get_visible(session, StudyRow, study_id, caller)])[0]


def update_study(store: Store, caller: Caller, study_id: str, changes: StudyChanges) -> Study:
    if changes.name_pattern:
        check_pattern(changes.name_pattern)
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        study.name = changes.name or study.name
        if (
            "name_pattern" in changes.model_fields_set
            and changes.name_pattern != study.name_pattern
        ):
            study.name_pattern = changes.name_pattern
            sources = sources_of(session, study)
            for source in sources:
                identify_source(source, study)
            take_sources(session, study, sources)  # A name may now tell its task.
        if changes.supervision:
            study.supervision = changes.supervision.model_dump()
        if changes.cutoffs:
            study.cutoffs = changes.cutoffs.model_dump()
            for run in session.scalars(select(RunRow).where(RunRow.study_id == study.id)):
                run.rating = changes.cutoffs.overall(run.figures)
        if changes.model_fields_set - {"name"}:
            for recording in recordings_of(session, study):
                announce(study, recording)
        return _describe(session, caller, [study])[0]


def _describe(session: Session, caller: Caller, studies: Sequence[StudyRow]) -> list[Study]:
    rows = session.execute(
        visible(RecordingRow, caller)
        .with_only_columns(RecordingRow.study_id, RecordingRow.status, func.count())
        .where(RecordingRow.study_id.in_(study.id for study in studies), IN_USE)
        .group_by(RecordingRow.study_id, RecordingRow.status)
    )
    counts = Counter({(study_id, status): count for study_id, status, count in rows})
    return [
        Study(
            id=study.id,
            name=study.name,
            simulated=study.simulated,
            role=caller.membership(study.id).role,
            site=site.name if (site := own_site(session, caller, study)) else None,
            name_pattern=study.name_pattern if caller.sees_sources(study.id) else None,
            supervision=study.supervision,
            cutoffs=study.cutoffs,
            created_at=study.created_at,
            counts=StatusCounts(**{status.value: counts[study.id, status] for status in Status}),
        )
        for study in studies
    ]
