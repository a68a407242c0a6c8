from fastapi import APIRouter
from fastapi.responses import FileResponse

from eegret_server.accounts.access import Coordinating, Viewing
from eegret_server.dependencies import AppStore
from eegret_server.releases import freezing, service
from eegret_server.releases.schemas import NewRelease, Release, ReleaseDetails, ReleasePreview
from eegret_server.schemas import Items, Text

router = APIRouter(tags=["releases"])

RELEASE = "/releases/{release_id}"


@router.get("/studies/{study_id}/release-preview")
def preview_release(store: AppStore, caller: Coordinating, study_id: Text) -> ReleasePreview:
    return freezing.preview(store, caller, study_id)


@router.post("/studies/{study_id}/releases", status_code=202)
def make_release(store: AppStore, caller: Coordinating, study_id: Text, new: NewRelease) -> Release:
    """Freeze the final reviews as they stand, and queue the building of their bundle."""
    return freezing.freeze(store, caller, study_id, new)


@router.get("/studies/{study_id}/releases")
def list_releases(store: AppStore, caller: Viewing, study_id: Text) -> Items[Release]:
    """The newest first."""
    return service.list_releases(store, caller, study_id)


@router.get(f"{RELEASE}/release.zip", response_class=FileResponse)
def download_release(store: AppStore, caller: Viewing, release_id: Text) -> FileResponse:
    return service.download_release(store, caller, release_id)


@router.post(f"{RELEASE}/replacement", status_code=202)
def replace_release(store: AppStore, caller: Coordinating, release_id: Text) -> Release:
    """Make a revoked release again: what it froze, without those who have withdrawn."""
    return freezing.replace(store, caller, release_id)


@router.get(RELEASE)
def get_release(store: AppStore, caller: Viewing, release_id: Text) -> ReleaseDetails:
    return service.get_release(store, caller, release_id)


@router.delete(RELEASE, status_code=204)
def delete_release(store: AppStore, caller: Coordinating, release_id: Text) -> None:
    """Stop it if it is being built, and delete it with its bundle."""
    service.delete_release(store, caller, release_id)
