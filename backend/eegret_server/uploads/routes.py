from typing import Annotated

from fastapi import APIRouter, Depends, Header, Request, Response

from eegret_server.accounts.access import (
    SignedIn,
    Uploading,
)
from eegret_server.dependencies import AppStore
from eegret_server.protocol import TUS_CONTENT_TYPE, TUS_VERSION
from eegret_server.schemas import Text
from eegret_server.uploads import service, tus
from eegret_server.uploads.schemas import Batch, NewBatch

router = APIRouter(tags=["uploads"])


def _speaks_tus(caller: SignedIn, tus_resumable: Annotated[Text | None, Header()] = None) -> None:
    tus.check_version(tus_resumable)


@router.post("/studies/{study_id}/batches", status_code=201)
def create_batch(store: AppStore, caller: Uploading, study_id: Text, batch: NewBatch) -> Batch:
    """Announce files that belong together, and get an address for each one that is wanted.

    With checksums, announcing the files of an unfinished batch again gives that batch.
    """
    return service.create_batch(store, caller, study_id, batch)


@router.post("/batches/{batch_id}/finish")
def finish_batch(store: AppStore, caller: Uploading, batch_id: Text) -> Batch:
    """Turn the uploaded files into queued recordings. It is safe to repeat."""
    return service.finish_batch(store, caller, batch_id)


@router.options("/uploads/{upload_id}", status_code=204)
def describe_protocol(caller: SignedIn, upload_id: Text, response: Response) -> None:
    response.headers.update({"Tus-Version": TUS_VERSION, "Tus-Extension": "termination"})


@router.head("/uploads/{upload_id}", response_class=Response, dependencies=[Depends(_speaks_tus)])
def get_offset(store: AppStore, caller: Uploading, upload_id: Text) -> Response:
    """`Upload-Offset` says how many bytes have arrived."""
    upload = tus.get_upload(store, caller, upload_id)
    return Response(
        headers={"Upload-Offset": str(upload.received), "Upload-Length": str(upload.size)}
    )


@router.patch(
    "/uploads/{upload_id}",
    status_code=204,
    dependencies=[Depends(_speaks_tus)],
    openapi_extra={"requestBody": {"content": {TUS_CONTENT_TYPE: {"schema": {"type": "string"}}}}},
)
async def send_bytes(
    store: AppStore,
    caller: Uploading,
    upload_id: Text,
    upload_offset: Annotated[int, Header(ge=0)],
    request: Request,
    response: Response,
) -> None:
    """Send the file's bytes from `Upload-Offset` on."""
    offset = await tus.receive(store, caller, upload_id, upload_offset, request)
    response.headers["Upload-Offset"] = str(offset)


@router.delete("/uploads/{upload_id}", status_code=204, dependencies=[Depends(_speaks_tus)])
def delete_upload(store: AppStore, caller: Uploading, upload_id: Text) -> None:
    """Take a file out of a batch that is not finished."""
    tus.terminate(store, caller, upload_id)
