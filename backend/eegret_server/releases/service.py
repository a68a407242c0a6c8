"""Listing, downloading and deleting releases."""

from fastapi.responses import FileResponse

from eegret_server.accounts.callers import Caller
from eegret_server.releases.schemas import Release, ReleaseDetails
from eegret_server.schemas import Items
from eegret_server.store import Store


def list_releases(store: Store, caller: Caller, study_id: str) -> Items[Release]:
    raise NotImplementedError


def get_release(store: Store, caller: Caller, release_id: str) -> ReleaseDetails:
    raise NotImplementedError


def download_release(store: Store, caller: Caller, release_id: str) -> FileResponse:
    raise NotImplementedError


def delete_release(store: Store, caller: Caller, release_id: str) -> None:
    raise NotImplementedError
