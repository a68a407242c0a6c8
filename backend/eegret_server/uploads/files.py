"""An upload's bytes on disk. The saved offset never runs ahead of what has been synced."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import update

from eegret_server.disks import sync_names
from eegret_server.errors import ConflictError, InvalidError, RequestError, TooLargeError
from eegret_server.store import Store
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
    with _new_place(store, upload) as path:
        path.touch()


def link_file(store: Store, original: UploadRow, upload: UploadRow) -> None:
    with _new_place(store, upload) as path:
        path.hardlink_to(file_path(store, original))


@contextmanager
def _new_place(store: Store, upload: UploadRow) -> Iterator[Path]:
    path = file_path(store, upload)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # It may be a link to a source, which must not be emptied.
    yield path
    sync_names(store.sources, [path.relative_to(store.sources)])


def has_lost(store: Store, upload: UploadRow) -> bool:
    """Whether the disk holds less of a file than was acknowledged."""
    path = file_path(store, upload)
    return (path.stat().st_size if path.is_file() else 0) < upload.received


def synced_sha256(path: Path) -> str:
    with path.open("r+b") as file:
        os.fsync(file.fileno())
        return hashlib.file_digest(file, "sha256").hexdigest()


def record_offset(store: Store, upload: UploadRow, offset: int, sha256: str | None = None) -> None:
    with store.write() as session:
        session.execute(
            update(UploadRow)
            .where(UploadRow.id == upload.id)
            .values(received=offset, sha256=sha256)
        )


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
        elif has_lost(store, upload):
            # Going on would fill the hole with zeros.
            record_offset(store, upload, 0)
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
        """Sync the file, verify it if it is whole, and only then advance the offset."""
        upload, sha256 = self._upload, None
        if self.offset < upload.size:
            with self._path.open("r+b") as file:
                os.fsync(file.fileno())
        else:
            sha256 = synced_sha256(self._path)
            if upload.stated_sha256 not in (None, sha256):
                record_offset(self._store, upload, 0)
                self._path.unlink()
                raise InvalidError(
                    f"“{upload.path}” arrived with another checksum than it was announced with, "
                    "and was discarded. It changed meanwhile, or was damaged on the way. "
                    "Send it again."
                )
        record_offset(self._store, upload, self.offset, sha256)
        self.saved_offset = self.offset


def check_fits(upload: UploadRow, end: int) -> None:
    if end > upload.size:
        raise TooLargeError(
            f"“{upload.path}” was announced with {upload.size} bytes, and more were sent. "
            "If it is still being written, upload it again when it is complete."
        )
