from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse

from eegret_server.accounts.access import Administering, Coordinating
from eegret_server.attachments import saved_as
from eegret_server.audit import service
from eegret_server.audit.schemas import Choice, Entry, PagedChoice
from eegret_server.dependencies import AppStore
from eegret_server.schemas import Page, Text

router = APIRouter(tags=["audit"])


@router.get("/audit")
def list_server_entries(
    store: AppStore, caller: Administering, choice: Annotated[PagedChoice, Query()]
) -> Page[Entry]:
    """What was done to accounts, the newest first."""
    return service.list_entries(store, caller, None, choice)


@router.get("/studies/{study_id}/audit")
def list_entries(
    store: AppStore, caller: Coordinating, study_id: Text, choice: Annotated[PagedChoice, Query()]
) -> Page[Entry]:
    """Uploads, downloads, overrides, signatures and changes of access, the newest first."""
    return service.list_entries(store, caller, study_id, choice)


@router.get("/studies/{study_id}/audit.csv", response_class=StreamingResponse)
def download_entries(
    store: AppStore, caller: Coordinating, study_id: Text, choice: Annotated[Choice, Query()]
) -> StreamingResponse:
    return StreamingResponse(
        service.export_entries(store, caller, study_id, choice),
        media_type="text/csv",
        headers=saved_as("audit.csv"),
    )
