"""Studies and their sites."""

from collections import Counter
from collections.abc import Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret_server.accounts.schemas import User
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.schemas import Page
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import MemberRow, SiteRow, StudyRow
from eegret_server.studies.schemas import NewStudy, StatusCounts, Study
from eegret_server.studies.tasks import first_task


def create_study(store: Store, caller: User, new: NewStudy) -> Study:
    task = first_task(new)
    with store.write() as session:
        study = StudyRow(name=new.name)
        session.add(study)
        session.flush()
        task.study_id = study.id
        session.add_all([task, MemberRow(user_id=caller.id, study_id=study.id)])
        return _with_counts(session, [study])[0]


def list_studies(store: Store, caller: User, cursor: str | None, limit: int) -> Page[Study]:
    query = visible(StudyRow, caller).where(StudyRow.id > (cursor or "")).order_by(StudyRow.id)
    with store.read() as session:
        rows = session.scalars(query.limit(limit + 1)).all()
        return Page(
            items=_with_counts(session, rows[:limit]),
            next=rows[limit - 1].id if len(rows) > limit else None,
        )


def get_study(store: Store, caller: User, study_id: str) -> Study:
    with store.read() as session:
        return _with_counts(session, [get_visible(session, StudyRow, study_id, caller)])[0]


def site_named(session: Session, study: StudyRow, name: str) -> SiteRow:
    """A locked study's site of that name, in any letter case. Its first use creates it."""
    for site in session.scalars(select(SiteRow).where(SiteRow.study_id == study.id)):
        if site.name.casefold() == name.casefold():
            return site
    return SiteRow(study_id=study.id, name=name)


def _with_counts(session: Session, studies: Sequence[StudyRow]) -> list[Study]:
    rows = session.execute(
        select(RecordingRow.study_id, RecordingRow.status, func.count())
        .where(RecordingRow.study_id.in_(study.id for study in studies))
        .group_by(RecordingRow.study_id, RecordingRow.status)
    )
    counts = Counter({(study_id, status): count for study_id, status, count in rows})
    return [
        Study(
            id=study.id,
            name=study.name,
            created_at=study.created_at,
            counts=StatusCounts(**{status.value: counts[study.id, status] for status in Status}),
        )
        for study in studies
    ]
