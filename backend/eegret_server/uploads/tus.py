"""The core and the termination extension of tus 1.0 (https://tus.io/protocols/resumable-upload)."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from eegret_server.accounts.callers import Caller
from eegret_server.errors import ConflictError, RequestError
from eegret_server.protocol import TUS_CONTENT_TYPE, TUS_VERSION
from eegret_server.recordings.status import lock_study
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.uploads.files import Receiver, check_fits, exclusive, file_path
from eegret_server.uploads.models import UploadRow

# A connection can die without a word, and its request would then hold the lock for ever.
_SILENCE_S = 30
# The most that a crash of the server can cost a long request.
_CHECKPOINT_BYTES = 64 * 2**20


class VersionError(RequestError):
    status = 412


class ContentTypeError(RequestError):
    status = 415


def check_version(version: str | None) -> None:
    if version != TUS_VERSION:
        raise VersionError(
            f"Send the header Tus-Resumable: {TUS_VERSION}.", headers={"Tus-Version": TUS_VERSION}
        )


def get_upload(store: Store, caller: Caller, upload_id: str) -> UploadRow:
    with store.read() as session:
        return get_visible(session, UploadRow, upload_id, caller)


async def receive(
    store: Store, caller: Caller, upload_id: str, offset: int, request: Request
) -> int:
    """Append the request's body, as much as arrives of it, and return the new offset."""
    upload = await run_in_threadpool(get_upload, store, caller, upload_id)
    if request.headers.get("Content-Type") != TUS_CONTENT_TYPE:
        raise ContentTypeError(f"Send the file's bytes with Content-Type: {TUS_CONTENT_TYPE}.")

    with exclusive(store, upload):
        # Another request may have moved the offset before this one had the lock.
        upload = await run_in_threadpool(get_upload, store, caller, upload_id)
        if offset != upload.received:
            raise ConflictError(f"This upload goes on from byte {upload.received}, not {offset}.")
        check_fits(upload, offset + int(request.headers.get("Content-Length", 0)))
        if offset == upload.size:  # The file is whole, and may be a source by now.
            async for data in _body(request):
                check_fits(upload, offset + len(data))
            return offset

        receiver = await run_in_threadpool(Receiver, store, upload)
        async for data in _body(request):
            await run_in_threadpool(receiver.append, data)
            unsaved = receiver.offset - receiver.saved_offset
            if unsaved >= _CHECKPOINT_BYTES and receiver.offset < upload.size:
                await run_in_threadpool(receiver.save)
        await run_in_threadpool(receiver.save)
        return receiver.offset


def terminate(store: Store, caller: Caller, upload_id: str) -> None:
    """Take a file out of its batch."""
    upload = get_upload(store, caller, upload_id)
    with exclusive(store, upload):
        with store.write() as session:
            lock_study(session, upload.study_id)
            upload = get_visible(session, UploadRow, upload_id, caller)
            if upload.batch.finished_at is not None:
                raise ConflictError("This file's batch is finished, so it can no longer change.")
            session.delete(upload)
        file_path(store, upload).unlink(missing_ok=True)


async def _body(request: Request) -> AsyncIterator[bytes]:
    """The request's body, until it ends, is cut or falls silent."""
    stream = request.stream()
    with suppress(StopAsyncIteration, ClientDisconnect, TimeoutError):
        while True:
            async with asyncio.timeout(_SILENCE_S):
                data = await anext(stream)
            yield data
