"""An upload's bytes on disk. The saved offset never runs ahead of what has been synced."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import update

from eegret_server.errors import ConflictError, RequestError, TooLargeError
from eegret_server.store import Store, sync_folder
from eegret_server.uploads.models import SourceRow, UploadRow


class BusyError(RequestError):
    status = 423


def file_path(store: Store, upload: UploadRow) -> Path:
    return store.sources / upload.batch_id / upload.path


def unpacked_folder(store: Store, batch_id: str) -> Path:
    """Apart from the batch's own folder, so that no member can take an uploaded file's place."""
    return store.sources / f"{batch_id}_unpacked"


def source_path(store: Store, source: SourceRow) -> Path:
    if source.is_unpacked:
        return unpacked_folder(store, source.batch_id) / source.path
    return store.sources / source.batch_id / source.path


def without_server_paths(store: Store, message: str) -> str:
    """Name files as their uploader knows them. A reader's own messages give whole paths."""
    batch_folder = re.escape(f"{store.sources}{os.sep}") + r"\w+[/\\]?"
    return re.sub(batch_folder, "", message).replace(f"{store.settings.data}{os.sep}", "")


def create_file(store: Store, upload: UploadRow) -> None:
    path = file_path(store, upload)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"")
    for folder in path.relative_to(store.sources).parents:
        sync_folder(store.sources / folder)


@contextmanager
def exclusive(store: Store, upload: UploadRow) -> Iterator[None]:
    """Be the only request at work on an upload, among all the server's processes."""
    lock = FileLock(lock_folder(store, upload.batch_id) / upload.id, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise BusyError("Another request is sending this file. Try again in a moment.") from None
    try:
        yield
    finally:
        lock.release()


def lock_folder(store: Store, batch_id: str) -> Path:
    return store.scratch / f"batch-{batch_id}"


class Receiver:
    """Appends one request's bytes to an upload. The caller holds `exclusive`."""

    def __init__(self, store: Store, upload: UploadRow) -> None:
        self._store = store
        self._upload = upload
        self._path = file_path(store, upload)
        self.offset = self.saved_offset = upload.received
        if self.offset == 0:
            create_file(store, upload)
        elif not self._path.exists() or self._path.stat().st_size < self.offset:
            # Going on would fill the hole with zeros.
            self._record(0)
            raise ConflictError("The server has lost the first part of this file. Send it again.")
        else:
            # What lies beyond is from a request that was refused, or cut short by a crash.
            os.truncate(self._path, self.offset)

    def append(self, data: bytes) -> None:
        check_fits(self._upload, self.offset + len(data))
        with self._path.open("ab") as file:
            file.write(data)
        self.offset += len(data)

    def save(self) -> None:
        """Sync the file, hash it if it is whole, and only then advance the offset."""
        with self._path.open("r+b") as file:
            os.fsync(file.fileno())
            whole = self.offset == self._upload.size
            sha256 = hashlib.file_digest(file, "sha256").hexdigest() if whole else None
        self._record(self.offset, sha256)

    def _record(self, offset: int, sha256: str | None = None) -> None:
        with self._store.write() as session:
            session.execute(
                update(UploadRow)
                .where(UploadRow.id == self._upload.id)
                .values(received=offset, sha256=sha256)
            )
        self.saved_offset = offset


def check_fits(upload: UploadRow, end: int) -> None:
    if end > upload.size:
        raise TooLargeError(
            f"“{upload.path}” was announced with {upload.size} bytes, and more were sent. "
            "If it is still being written, upload it again when it is complete."
        )
