"""Live status. Workers are other processes, so the changes come through the database."""

import asyncio
from collections.abc import AsyncIterator
from threading import Event
from typing import NamedTuple

from fastapi.concurrency import run_in_threadpool
from fastapi.sse import ServerSentEvent
from sqlalchemy.exc import OperationalError

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller, caller_of
from eegret_server.participants.models import WithdrawalRow
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import WITH_REVIEWS
from eegret_server.recordings.schemas import Recording
from eegret_server.recordings.service import describe
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow

_POLL_S = 0.3
_AT_ONCE = 500


class _Change(NamedTuple):
    number: int
    kind: str | None
    data: Recording | list[str]


def last_change(store: Store, caller: Caller, study_id: str) -> int:
    with store.read() as session:
        return get_visible(session, StudyRow, study_id, caller).last_change


async def follow(
    store: Store, caller: Caller, study_id: str, after: int, stopping: Event
) -> AsyncIterator[ServerSentEvent]:
    """Yield the changes after `after`, until the caller loses access or the server stops."""
    # An id with no data raises no event, but tells the browser where to resume.
    yield ServerSentEvent(id=str(after), retry=1000)
    while not stopping.is_set():
        try:
            changes = await run_in_threadpool(_changes, store, caller, study_id, after)
        except OperationalError:
            changes = []  # The database is restarting.
        if changes is None:
            return
        for change, kind, data in changes:
            yield ServerSentEvent(id=str(change), event=kind, data=data)
            after = change
        await asyncio.sleep(_POLL_S)


def _changes(store: Store, caller: Caller, study_id: str, after: int) -> list[_Change] | None:
    with store.read() as session:
        if not (credential := credentials.get(session, caller.credential_id)):
            return None
        caller = caller_of(session, credential)  # Their role or site may have changed.
        if not (study := session.scalar(visible(StudyRow, caller).where(StudyRow.id == study_id))):
            return None
        # Both queries end at the same change, or one that is made between them could be skipped.
        new = after + 1, study.last_change
        recordings = session.scalars(
            visible(RecordingRow, caller)
            .where(RecordingRow.study_id == study_id, RecordingRow.change.between(*new))
            .options(*WITH_REVIEWS)
            .order_by(RecordingRow.change)
            .limit(_AT_ONCE)
        )
        changes = [_Change(row.change, None, describe(row, caller)) for row in recordings]
        withdrawals = session.scalars(
            visible(WithdrawalRow, caller).where(
                WithdrawalRow.study_id == study_id, WithdrawalRow.change.between(*new)
            )
        )
        changes += [_Change(row.change, "withdrawal", row.recording_ids) for row in withdrawals]
        return sorted(changes, key=lambda change: change.number)[:_AT_ONCE]
