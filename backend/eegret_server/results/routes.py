from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, StreamingResponse

from eegret.summaries.documents import SummaryDocument
from eegret_server.accounts.access import Coordinating, Viewing
from eegret_server.attachments import saved_as
from eegret_server.dependencies import AppStore
from eegret_server.participants.keys import export_key
from eegret_server.results import downloads, service
from eegret_server.results.schemas import Results
from eegret_server.schemas import Text

router = APIRouter(prefix="/studies/{study_id}", tags=["results"])


@router.get("/results")
def get_results(store: AppStore, caller: Viewing, study_id: Text) -> Results:
    return service.get_results(store, caller, study_id)


@router.post("/results", status_code=202)
def update_results(store: AppStore, caller: Coordinating, study_id: Text) -> Results:
    """Queue their computing. Only the signals that have changed are read again."""
    return service.update_results(store, caller, study_id)


@router.get("/results/document", response_model=SummaryDocument)
def get_results_document(store: AppStore, caller: Viewing, study_id: Text) -> Response:
    """The last finished summary: its charts, decisions, methods and files. 409 without one."""
    return downloads.read_document(store, caller, study_id)


@router.get("/results/files/{path:path}", response_class=FileResponse)
def download_results_file(
    store: AppStore, caller: Viewing, study_id: Text, path: Text
) -> FileResponse:
    """`path` is one of those in the document."""
    return downloads.download_file(store, caller, study_id, path)


@router.get("/results.zip", response_class=StreamingResponse)
def download_results(store: AppStore, caller: Viewing, study_id: Text) -> StreamingResponse:
    return downloads.download_all(store, caller, study_id)


@router.get("/key.csv", response_class=Response)
def download_key(store: AppStore, caller: Coordinating, study_id: Text) -> Response:
    """Each recording's codes, beside the participant's id and the session that they stand for."""
    headers = saved_as("key.csv")
    return Response(export_key(store, caller, study_id), media_type="text/csv", headers=headers)
