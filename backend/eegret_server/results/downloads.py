"""The files of a study's last finished summary."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fastapi import Response
from fastapi.responses import FileResponse, StreamingResponse

from eegret.summaries.documents import DOCUMENT
from eegret_server.accounts.callers import Caller
from eegret_server.attachments import saved_as
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.results.folders import summary_folder
from eegret_server.results.models import SummaryRow
from eegret_server.results.service import summaries_of, why_withheld
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.zipping import zipped

_GONE = "The results' files are gone. Ask again, or update the results."


def read_document(store: Store, caller: Caller, study_id: str) -> Response:
    """As it was written. It is large, and parsing it would only hold up other requests."""
    with _files(store, caller, study_id) as files:
        content = files[DOCUMENT].read_bytes()
    return Response(content, media_type="application/json")


def download_file(store: Store, caller: Caller, study_id: str, path: str) -> FileResponse:
    with _files(store, caller, study_id) as files:
        file = files.get(path)
    if not file:
        raise NotFoundError("The results have no such file. Their document lists the files.")
    _record(store, caller, study_id, f"results/{path}")
    return FileResponse(file, filename=path.replace("/", "_"))


def download_all(store: Store, caller: Caller, study_id: str) -> StreamingResponse:
    with _files(store, caller, study_id) as files:
        blocks = zipped(files)
    _record(store, caller, study_id, "results.zip")
    headers = saved_as("results.zip")
    return StreamingResponse(blocks, media_type="application/zip", headers=headers)


@contextmanager
def _files(store: Store, caller: Caller, study_id: str) -> Iterator[dict[str, Path]]:
    """By their paths within the summary. A path that a request names is only ever looked up."""
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        row = next((one for one in summaries_of(session, study) if one.finished_at), None)
        if not row:
            raise ConflictError("This study has no results yet. A coordinator can compute them.")
        if reason := why_withheld(session, caller, row):
            raise ConflictError(f"The results need an update. {reason}")
    folder = summary_folder(store, row)
    try:
        found = sorted(file for file in folder.rglob("*") if file.is_file())
        if folder / DOCUMENT not in found:
            raise ConflictError(_GONE)
        yield {file.relative_to(folder).as_posix(): file for file in found}
    except FileNotFoundError:
        raise ConflictError(_GONE) from None
    # Files are deleted only after their row, so if that is still there, none was missed.
    with store.read() as session:
        if not session.get(SummaryRow, row.id):
            raise ConflictError(_GONE)


def _record(store: Store, caller: Caller, study_id: str, name: str) -> None:
    with store.write() as session:
        record(session, caller.name, Event.DOWNLOAD, study_id, name)
