"""Changing a recording's status so that every open event stream hears of it.

A transaction that changes a study's recordings, tasks or jobs first locks the study. That one
lock rules out deadlocks between them, and numbers the changes in the order of their commits, so
a stream that asks for the changes after the last one it saw misses none.
"""

import secrets
from typing import TypeVar

from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyData, StudyRow

Row = TypeVar("Row", bound=StudyData)


def lock_study(session: Session, study_id: str) -> StudyRow:
    """Lock a study until the transaction ends. On SQLite, every writer is alone anyway."""
    return session.get_one(
        StudyRow, study_id, with_for_update={"key_share": True}, populate_existing=True
    )


def lock_visible_study(session: Session, study_id: str, caller: Caller) -> StudyRow:
    return lock_study(session, get_visible(session, StudyRow, study_id, caller).id)


def lock_visible(
    session: Session, table: type[Row], row_id: str, caller: Caller
) -> tuple[StudyRow, Row]:
    """Lock a row's study, and get the row as it stands under that lock."""
    study_id = get_visible(session, table, row_id, caller).study_id
    session.expunge_all()  # What came with the row may change before the lock is had.
    return lock_study(session, study_id), get_visible(session, table, row_id, caller)


def announce(study: StudyRow, recording: RecordingRow) -> None:
    """Mark a recording of a locked study as changed."""
    study.last_change += 1
    recording.change = study.last_change


def undated_id(study: StudyRow) -> str:
    """An id for a locked study's recording or run. Any other id would tell a reviewer its date.

    Like those, it sorts in the order of making, and cannot be guessed.
    """
    study.last_change += 1
    return f"{study.last_change:014x}{secrets.token_hex(9)}"


def storable_message(message: str | None) -> str | None:
    """A message may quote a broken file, and PostgreSQL stores neither NUL nor bad Unicode."""
    return message and message.replace("\0", "").encode(errors="replace").decode()


def set_status(
    study: StudyRow,
    recording: RecordingRow,
    status: Status,
    *,
    message: str | None = None,
    stage: str | None = None,
    progress: float | None = None,
) -> None:
    recording.status = status
    recording.message = storable_message(message)
    recording.question = recording.preview = None
    recording.stage = stage
    recording.progress = progress
    announce(study, recording)
