"""Live status, as a stream or on request. Workers' changes too come through the database."""

import asyncio
import hashlib
from collections.abc import AsyncIterator
from threading import Event
from typing import NamedTuple

from fastapi.concurrency import run_in_threadpool
from fastapi.sse import ServerSentEvent
from sqlalchemy.exc import OperationalError

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller, caller_of
from eegret_server.recordings.changes import changes_after, snapshot
from eegret_server.recordings.described import describer_of
from eegret_server.recordings.schemas import Recording, Updates
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow

_POLL_S = 0.3
_AT_ONCE = 200


class _Change(NamedTuple):
    number: int
    kind: str | None
    data: Recording | list[str]


def last_change(store: Store, caller: Caller, study_id: str) -> int:
    with store.read() as session:
        return get_visible(session, StudyRow, study_id, caller).last_change


def list_updates(store: Store, caller: Caller, study_id: str, cursor: str, limit: int) -> Updates:
    describer = describer_of(store, study_id)
    with snapshot(store) as session:
        study = get_visible(session, StudyRow, study_id, caller)
        # In another role, or at another site, the caller sees every recording differently.
        seer = (caller.id, study_id, *map(str, caller.membership(study_id)))
        view = hashlib.sha256(" ".join(seer).encode()).hexdigest()[:8]
        number, _, earlier_view = cursor.partition("-")
        goes_on = earlier_view == view and int(number) <= study.last_change
        changes = changes_after(session, study, int(number) if goes_on else 0, limit, caller)
        return Updates(
            from_start=not goes_on,
            recordings=describer.describe(session, caller, study, changes.recordings),
            withdrawn=[one for row in changes.withdrawals for one in row.recording_ids],
            cursor=f"{changes.last}-{view}",
            more=changes.more,
        )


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
    describer = describer_of(store, study_id)
    with snapshot(store) as session:
        if not (credential := credentials.get(session, caller.credential_id)):
            return None
        caller = caller_of(session, credential)  # Their role or site may have changed.
        if not (study := session.scalar(visible(StudyRow, caller).where(StudyRow.id == study_id))):
            return None
        found = changes_after(session, study, after, _AT_ONCE, caller)
        described = describer.describe(session, caller, study, found.recordings)
        changes = [
            _Change(one.change, None, recording)
            for one, recording in zip(found.recordings, described, strict=True)
        ]
        changes += [
            _Change(one.change, "withdrawal", one.recording_ids) for one in found.withdrawals
        ]
        return sorted(changes, key=lambda change: change.number)
