"""What a caller may see. Every query for study data starts from `visible`."""

from typing import TypeVar

from sqlalchemy import ColumnElement, Select, false, or_, select
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.errors import NotFoundError
from eegret_server.participants.models import WithdrawalRow
from eegret_server.recordings.models import RecordingRow
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.sessions.models import blind_recordings
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyData, StudyRow, TaskRow
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow

Row = TypeVar("Row", bound=StudyRow | StudyData)


def visible(table: type[Row], caller: Caller) -> Select[Row]:
    """Select the rows of the caller's studies; for an uploader, only those of their site.

    An administrator sees every study. A rerun is its reviewer's alone until they sign it, and
    stays hidden from a blind reviewer.
    """
    query = select(table)
    if issubclass(table, TaskRow):
        query = query.where(~TaskRow.deleted)
    if issubclass(table, RunRow):
        signed = select(ReviewRow).join(SignatureRow).where(SignatureRow.ended_at.is_(None))
        is_signed = signed.where(ReviewRow.run_id == RunRow.id).exists()
        is_open = is_signed & RunRow.recording_id.not_in(blind_recordings(caller.id))
        query = query.where(
            or_(RunRow.reviewer_id.is_(None), RunRow.reviewer_id == caller.id, is_open)
        )
    if caller.is_admin:
        return query
    study_id = table.study_id if issubclass(table, StudyData) else table.id
    if issubclass(table, StudyRow | TaskRow):
        return query.where(study_id.in_(caller.memberships))
    whole = [study for study, member in caller.memberships.items() if not member.site_id]
    sites = [member.site_id for member in caller.memberships.values() if member.site_id]
    return query.where(or_(study_id.in_(whole), _at_sites(table, sites)))


def get_visible(session: Session, table: type[Row], row_id: str, caller: Caller) -> Row:
    """Get one row, if the route is for the caller's role in its study.

    The refusal does not say whether a hidden row exists.
    """
    row = session.scalar(visible(table, caller).where(table.id == row_id))
    if row is None:
        noun = table.__name__.removesuffix("Row").lower()
        raise NotFoundError(f"There is no {noun} with that id, or you have no access to it.")
    caller.require_admitted(row.study_id if isinstance(row, StudyData) else row.id)
    return row


def _at_sites(table: type[Row], sites: list[str]) -> ColumnElement[bool]:
    """No row of a table that is not named here belongs to a site."""
    if not sites:
        return false()
    if issubclass(table, SiteRow):
        return table.id.in_(sites)
    if issubclass(table, RecordingRow | BatchRow | WithdrawalRow):
        return table.site_id.in_(sites)
    if issubclass(table, UploadRow | SourceRow):
        own = select(BatchRow.id).where(BatchRow.site_id.in_(sites))
        return table.batch_id.in_(own.correlate(None))
    if issubclass(table, RunRow):
        own = select(RecordingRow.id).where(RecordingRow.site_id.in_(sites))
        return table.recording_id.in_(own.correlate(None))
    return false()
