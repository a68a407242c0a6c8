"""The files of a study's last finished summary."""

from pathlib import Path

from fastapi import Response
from fastapi.responses import FileResponse, StreamingResponse

from eegret.summaries.documents import DOCUMENT
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.results.folders import summary_folder
from eegret_server.results.service import summaries_of, why_withheld
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.zipping import zipped


def read_document(store: Store, caller: Caller, study_id: str) -> Response:
    """As it was written. It is large, and parsing it would only hold up other requests."""
    content = _files(store, caller, study_id)[DOCUMENT].read_bytes()
    return Response(content, media_type="application/json")


def download_file(store: Store, caller: Caller, study_id: str, path: str) -> FileResponse:
    if not (file := _files(store, caller, study_id).get(path)):
        raise NotFoundError("The results have no such file. Their document lists the files.")
    _record(store, caller, study_id, f"results/{path}")
    return FileResponse(file, filename=path.replace("/", "_"))


def download_all(store: Store, caller: Caller, study_id: str) -> StreamingResponse:
    files = _files(store, caller, study_id)
    _record(store, caller, study_id, "results.zip")
    headers = {"Content-Disposition": 'attachment; filename="results.zip"'}
    return StreamingResponse(zipped(files), media_type="application/zip", headers=headers)


def _files(store: Store, caller: Caller, study_id: str) -> dict[str, Path]:
    """By their paths within the summary. A path that a request names is only ever looked up."""
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        row = next((one for one in summaries_of(session, study) if one.finished_at), None)
        if not row:
            raise ConflictError("This study has no results yet. A coordinator can compute them.")
        if reason := why_withheld(session, caller, row):
            raise ConflictError(f"The results need an update. {reason}")
    folder = summary_folder(store, row.id)
    files = {f.relative_to(folder).as_posix(): f for f in sorted(folder.rglob("*")) if f.is_file()}
    if DOCUMENT not in files:
        raise ConflictError("The results' files are gone. Ask again, or update the results.")
    return files


def _record(store: Store, caller: Caller, study_id: str, name: str) -> None:
    with store.write() as session:
        record(session, caller.name, Event.DOWNLOAD, study_id, name)
