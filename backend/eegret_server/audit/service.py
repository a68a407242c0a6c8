"""Reading a study's log or, with no study, the server's."""

from collections.abc import Iterator
from itertools import chain

from sqlalchemy import ColumnElement, and_, select
from sqlalchemy.orm import Session

from eegret.spreadsheets import csv_lines
from eegret_server.accounts.callers import Caller
from eegret_server.attachments import csv_file
from eegret_server.audit.entries import record
from eegret_server.audit.models import EntryRow, Event
from eegret_server.audit.schemas import Choice, Entry, PagedChoice
from eegret_server.recordings.models import RecordingRow, code_of
from eegret_server.schemas import Page
from eegret_server.sessions.models import blind_recordings
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_COLUMNS = "time_utc", "by", "event", "recording", "detail"


def list_entries(
    store: Store, caller: Caller, study_id: str | None, choice: PagedChoice
) -> Page[Entry]:
    query = select(EntryRow).where(EntryRow.study_id == study_id)
    if choice.event:
        query = query.where(EntryRow.event == choice.event)
    if choice.by:
        query = query.where(EntryRow.by == choice.by.strip().lower())
    if choice.recording:
        query = query.where(EntryRow.recording == choice.recording.strip().upper())
    if choice.cursor:
        query = query.where(EntryRow.id < choice.cursor)
    with store.read() as session:
        if study_id is not None:
            get_visible(session, StudyRow, study_id, caller)
            query = query.where(~_would_unblind(session, caller, study_id))
        rows = session.scalars(query.order_by(EntryRow.id.desc()).limit(choice.limit + 1)).all()
        items = [Entry.model_validate(row) for row in rows[: choice.limit]]
    return Page(items=items, next=items[-1].id if len(rows) > choice.limit else None)


def export_entries(store: Store, caller: Caller, study_id: str, choice: Choice) -> Iterator[str]:
    """The text of a CSV file, a page at a time. A refusal comes at once, before any text."""
    with store.write() as session:
        get_visible(session, StudyRow, study_id, caller)
        record(session, caller.name, Event.DOWNLOAD, study_id, "audit.csv")

    def pages(cursor: str | None = None) -> Iterator[str]:
        while True:
            paged = PagedChoice(**choice.model_dump(), cursor=cursor, limit=1000)
            page = list_entries(store, caller, study_id, paged)
            yield csv_lines(
                (f"{e.created_at:%Y-%m-%d %H:%M:%S}", e.by, e.event, e.recording, e.detail)
                for e in page.items
            )
            if not (cursor := page.next):
                return

    return chain([csv_file([_COLUMNS])], pages())


def _would_unblind(session: Session, caller: Caller, study_id: str) -> ColumnElement[bool]:
    """A coordinator can be one of two blind reviewers. These wait until both have signed."""
    numbers = select(RecordingRow.number).where(
        RecordingRow.study_id == study_id, RecordingRow.id.in_(blind_recordings(caller.id))
    )
    return and_(
        EntryRow.event.in_([Event.OVERRIDE, Event.SIGNATURE, Event.REOPENING]),
        EntryRow.by != caller.name,
        EntryRow.recording.in_([code_of(number) for number in session.scalars(numbers)]),
    )
