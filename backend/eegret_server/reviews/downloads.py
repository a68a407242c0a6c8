"""Files made from a review. Each is written when asked for, so none can be out of date.

Whoever asks, they name the recording by its code alone, since they are passed on.
"""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated
from zipfile import ZipFile

from fastapi import Depends
from fastapi.responses import FileResponse
from pydantic import TypeAdapter
from starlette.types import Receive, Scope, Send

from eegret.cleaning import clean
from eegret.decisions import Override
from eegret.exports.decisions import portable_overrides
from eegret.exports.epochs import write_epochs
from eegret.exports.report import render_report
from eegret.exports.samples import Form
from eegret.exports.signals import SignalFormat, write_cleaned
from eegret.protocols import with_deviations
from eegret.releases.contents import DataFormat
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.recordings.models import RecordingRow
from eegret_server.reviews.review import Review
from eegret_server.reviews.service import read_review
from eegret_server.reviews.views import measures_of
from eegret_server.runs.service import open_run
from eegret_server.store import Store
from eegret_server.studies.deviations import read_deviations


class _Download(FileResponse):
    """Sends a file and then removes its folder, even if the client has left."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Each request makes its own file, and parts of two might not fit together.
        headers = [(name, value) for name, value in scope["headers"] if name != b"range"]
        self.headers["Accept-Ranges"] = "none"
        try:
            await super().__call__({**scope, "headers": headers}, receive, send)
        finally:
            shutil.rmtree(Path(self.path).parent, ignore_errors=True)


def download_epochs(store: Store, caller: Caller, run_id: str) -> FileResponse:
    def write(path: Path) -> None:
        write_epochs(clean(open_run(store, review.run), review.overrides), path)
        if len(list(path.parent.iterdir())) > 1:
            raise ConflictError(
                "These epochs are over the 2 GB that one FIF file holds. Download them as a zip, "
                "which holds all the parts."
            )

    review = read_review(store, caller, run_id)
    return _download(caller, review, "clean-epo.fif", "application/octet-stream", write)


async def _chosen(format: SignalFormat = "fif", form: Form = "epochs") -> DataFormat:
    return DataFormat(format=format, form=form)


Chosen = Annotated[DataFormat, Depends(_chosen)]


def download_cleaned(store: Store, caller: Caller, run_id: str, chosen: DataFormat) -> FileResponse:
    def write(path: Path) -> None:
        cleaned = clean(open_run(store, review.run), review.overrides)
        stem = f"{_recording(review).code}_clean"
        files = write_cleaned(cleaned, path.parent, chosen.format, chosen.form, stem=stem)
        with ZipFile(path, "w") as archive:  # Samples hardly compress.
            for file in files:
                archive.write(file, file.name)
                file.unlink()

    review = read_review(store, caller, run_id)
    name = f"{chosen.format}-{chosen.form}.zip"
    return _download(caller, review, name, "application/zip", write)


def download_report(store: Store, caller: Caller, run_id: str) -> FileResponse:
    review = read_review(store, caller, run_id)
    title = _recording(review).code
    run = with_deviations(open_run(store, review.run), read_deviations(store, review.run))
    page = render_report(clean(run, review.overrides), measures_of(review), title=title)
    return _download(
        caller, review, "report.html", "text/html", lambda path: path.write_text(page, "utf-8")
    )


def download_overrides(store: Store, caller: Caller, run_id: str) -> FileResponse:
    review = read_review(store, caller, run_id)
    overrides = portable_overrides(review.clean())
    text = TypeAdapter(list[Override]).dump_json(overrides, indent=2, exclude_none=True)
    return _download(
        caller, review, "overrides.json", "application/json", lambda path: path.write_bytes(text)
    )


def _download(
    caller: Caller, review: Review, name: str, media_type: str, write: Callable[[Path], object]
) -> FileResponse:
    recording = _recording(review)
    # By the id in its name, a withdrawal finds a folder that a crash has left.
    folder = tempfile.mkdtemp(prefix=f"download-{recording.id}-", dir=review.store.scratch)
    path = Path(folder, name)
    try:
        write(path)
        with review.store.write() as session:
            record_about(session, caller.name, Event.DOWNLOAD, recording, name)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return _Download(path, media_type=media_type, filename=f"{recording.code}_{name}")


def _recording(review: Review) -> RecordingRow:
    with review.store.read() as session:
        return session.get_one(RecordingRow, review.run.recording_id)
