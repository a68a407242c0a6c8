from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request
from fastapi.sse import EventSourceResponse, ServerSentEvent

from eegret_server.accounts.access import SignedIn
from eegret_server.dependencies import AppStore, Limit
from eegret_server.recordings import events, service
from eegret_server.recordings.schemas import Recording
from eegret_server.schemas import Page, Text

router = APIRouter(tags=["recordings"])


@router.get("/studies/{study_id}/recordings")
def list_recordings(
    store: AppStore,
    caller: SignedIn,
    study_id: Text,
    cursor: Annotated[str, Query(pattern=r"^[0-9]{0,9}$")] = "",
    limit: Limit = 100,
) -> Page[Recording]:
    return service.list_recordings(store, caller, study_id, int(cursor or 0), limit)


@router.get("/recordings/{recording_id}")
def get_recording(store: AppStore, caller: SignedIn, recording_id: Text) -> Recording:
    return service.get_recording(store, caller, recording_id)


@router.post("/recordings/{recording_id}/retry")
def retry_recording(store: AppStore, caller: SignedIn, recording_id: Text) -> Recording:
    """Queue a recording again, if it has failed or needs input."""
    return service.retry_recording(store, caller, recording_id)


def _stream_start(
    store: AppStore,
    caller: SignedIn,
    study_id: Text,
    last_event_id: Annotated[int | None, Header(ge=0)] = None,
) -> int:
    # As a dependency this runs before the stream opens, while it can still be refused.
    latest = events.last_change(store, caller, study_id)
    return latest if last_event_id is None else min(last_event_id, latest)


@router.get("/studies/{study_id}/events", response_class=EventSourceResponse)
async def follow_recordings(
    store: AppStore,
    caller: SignedIn,
    study_id: Text,
    start: Annotated[int, Depends(_stream_start)],
    request: Request,
) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events. Each one's data is a Recording that was just made or changed."""
    async for event in events.follow(store, caller, study_id, start, request.app.state.stopping):
        yield event
