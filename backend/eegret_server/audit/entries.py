"""Writing entries. Each goes into the transaction of the change that it tells of."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret_server.accounts.models import UserRow
from eegret_server.audit.models import EntryRow, Event
from eegret_server.members.models import MemberRow
from eegret_server.recordings.models import RecordingRow


def record(
    session: Session, by: str | None, event: Event, study_id: str | None, detail: str
) -> None:
    session.add(EntryRow(study_id=study_id, by=by, event=event, detail=detail))


def record_about(
    session: Session, by: str, event: Event, recording: RecordingRow, detail: str = ""
) -> None:
    study_id, code = recording.study_id, recording.code
    session.add(EntryRow(study_id=study_id, by=by, event=event, recording=code, detail=detail))


def record_account(
    session: Session, by: str | None, event: Event, user: UserRow, detail: str = ""
) -> None:
    """In the server's log, and in that of each study to which the account gives access."""
    studies = session.scalars(select(MemberRow.study_id).where(MemberRow.user_id == user.id)).all()
    for study_id in (None, *studies):
        record(session, by, event, study_id, f"{user.name}: {detail}" if detail else user.name)
