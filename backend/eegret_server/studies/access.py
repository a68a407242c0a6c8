"""What a caller may see. Every query for study data starts from `visible`."""

from typing import TypeVar

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from eegret_server.accounts.schemas import User
from eegret_server.errors import NotFoundError
from eegret_server.runs.models import RunRow
from eegret_server.studies.models import MemberRow, StudyData, StudyRow, TaskRow

Row = TypeVar("Row", bound=StudyRow | StudyData)


def visible(table: type[Row], caller: User) -> Select[Row]:
    """Select all rows for an administrator; for others, the rows of the studies they belong to.

    A rerun is seen only by the person who asked for it.
    """
    query = select(table)
    if issubclass(table, TaskRow):
        query = query.where(~TaskRow.deleted)
    if issubclass(table, RunRow):
        query = query.where(or_(RunRow.reviewer_id.is_(None), RunRow.reviewer_id == caller.id))
    if caller.is_admin:
        return query
    study_id = table.study_id if issubclass(table, StudyData) else table.id
    return query.where(
        study_id.in_(select(MemberRow.study_id).where(MemberRow.user_id == caller.id))
    )


def get_visible(session: Session, table: type[Row], row_id: str, caller: User) -> Row:
    """Get one row. The refusal does not say whether a hidden row exists."""
    row = session.scalar(visible(table, caller).where(table.id == row_id))
    if row is None:
        noun = table.__name__.removesuffix("Row").lower()
        raise NotFoundError(f"There is no {noun} with that id, or you have no access to it.")
    return row
