from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from eegret_server.accounts.access import (
    AnyMember,
    Uploading,
)
from eegret_server.dependencies import AppStore, Limit
from eegret_server.recordings import (
    corrections,
    described,
    events,
    joins,
    retiring,
    service,
    sources,
)
from eegret_server.recordings.schemas import Intake, NewJoin, Recording, RecordingChanges, Updates
from eegret_server.runs import history
from eegret_server.runs.schemas import RunSummary
from eegret_server.schemas import Items, Page, Text

router = APIRouter(tags=["recordings"])


@router.get("/studies/{study_id}/recordings")
def list_recordings(
    store: AppStore,
    caller: AnyMember,
    study_id: Text,
    cursor: Annotated[str, Query(max_length=9, pattern=r"^[0-9]{0,9}$")] = "",
    limit: Limit = 100,
    retired: bool = False,
) -> Page[Recording]:
    return described.list_recordings(store, caller, study_id, int(cursor or 0), limit, retired)


@router.get("/studies/{study_id}/updates")
def list_updates(
    store: AppStore,
    caller: AnyMember,
    study_id: Text,
    cursor: Annotated[str, Query(max_length=27, pattern=r"^([0-9]{1,18}-[0-9a-f]{8})?$")] = "",
    limit: Limit = 100,
) -> Updates:
    """The recordings that have changed since the cursor was given; without one, all."""
    return events.list_updates(store, caller, study_id, cursor, limit)


@router.get("/recordings/{recording_id}")
def get_recording(store: AppStore, caller: AnyMember, recording_id: Text) -> Recording:
    return service.get_recording(store, caller, recording_id)


@router.get("/recordings/{recording_id}/intake")
def get_intake(store: AppStore, caller: AnyMember, recording_id: Text) -> Intake:
    return service.get_intake(store, caller, recording_id)


@router.get("/recordings/{recording_id}/source", response_class=Response)
def download_source(store: AppStore, caller: Uploading, recording_id: Text) -> Response:
    """The file as it was uploaded or, if there are several, a zip of them."""
    return sources.download_source(store, caller, recording_id)


@router.get("/recordings/{recording_id}/runs")
def list_runs(store: AppStore, caller: AnyMember, recording_id: Text) -> Items[RunSummary]:
    """The current run, earlier ones and tried ones, the newest first."""
    return history.list_runs(store, caller, recording_id)


@router.patch("/recordings/{recording_id}")
def correct_recording(
    store: AppStore, caller: Uploading, recording_id: Text, changes: RecordingChanges
) -> Recording:
    """A new task, bad channels or trial table cleans it again. Reviews are carried over."""
    return corrections.correct_recording(store, caller, recording_id, changes)


@router.post("/recordings/{recording_id}/retire")
def retire_recording(store: AppStore, caller: Uploading, recording_id: Text) -> Recording:
    """Take a recording out of lists and counts. Nothing is deleted."""
    return retiring.retire_recording(store, caller, recording_id)


@router.post("/recordings/{recording_id}/restore")
def restore_recording(store: AppStore, caller: Uploading, recording_id: Text) -> Recording:
    return retiring.restore_recording(store, caller, recording_id)


@router.post("/studies/{study_id}/joins", status_code=201)
def join_recordings(store: AppStore, caller: Uploading, study_id: Text, join: NewJoin) -> Recording:
    """Make one recording of several, with a break between each two, and retire those."""
    return joins.join_recordings(store, caller, study_id, join)


@router.post("/recordings/{recording_id}/retry")
def retry_recording(store: AppStore, caller: Uploading, recording_id: Text) -> Recording:
    """Clean a recording again with today's settings. Reviews are carried over."""
    return service.retry_recording(store, caller, recording_id)


def _stream_start(
    store: AppStore,
    caller: AnyMember,
    study_id: Text,
    last_event_id: Annotated[int | None, Header(ge=0)] = None,
) -> int:
    # As a dependency this runs before the stream opens, while it can still be refused.
    latest = events.last_change(store, caller, study_id)
    return latest if last_event_id is None else min(last_event_id, latest)


@router.get("/studies/{study_id}/events", response_class=EventSourceResponse)
async def follow_recordings(
    store: AppStore,
    caller: AnyMember,
    study_id: Text,
    start: Annotated[int, Depends(_stream_start)],
    request: Request,
) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events. Each one's data is a Recording that was just made or changed.

    An event of the type `withdrawal` has instead the ids of recordings that are gone.
    """
    async for event in events.follow(store, caller, study_id, start, request.app.state.stopping):
        yield event
