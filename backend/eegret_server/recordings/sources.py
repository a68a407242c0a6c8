"""Downloading a recording's files as they were uploaded."""

import os
from pathlib import Path

from fastapi import Response
from fastapi.responses import FileResponse, StreamingResponse

from eegret_server.accounts.callers import Caller
from eegret_server.attachments import saved_as
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.recordings.companions import files_of
from eegret_server.recordings.models import RecordingRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.uploads.files import source_path
from eegret_server.zipping import zipped


def download_source(store: Store, caller: Caller, recording_id: str) -> Response:
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
    members: dict[str, Path] = {}
    for number, source in enumerate(recording.sources, start=1):
        main = source_path(store, source)
        if not (files := files_of(main)):
            raise ConflictError(
                f"{source.path} is no longer on the server. Ask its administrator to restore it."
            )
        # Joined files may have one name. Folders stay as far as inherited sidecars need them.
        part = f"part {number}/" * (len(recording.sources) > 1)
        top = os.path.commonpath([file.parent for file in (main, *files)])
        members |= {part + file.relative_to(top).as_posix(): file for file in files}

    with store.write() as session:
        record_about(session, caller.name, Event.DOWNLOAD, recording, "source files")
    if len(members) == 1:
        [file] = members.values()
        return FileResponse(file, media_type="application/octet-stream", filename=file.name)
    headers = saved_as(f"{recording.code}_source.zip")
    return StreamingResponse(zipped(members), media_type="application/zip", headers=headers)
