"""A recording's exports. They are of its final review, whoever asks."""

from typing import Annotated

from fastapi import APIRouter, Depends
from fastapi.responses import FileResponse

from eegret_server.accounts.access import AnyMember
from eegret_server.dependencies import AppStore
from eegret_server.errors import ConflictError
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import open_final, review_status
from eegret_server.reviews import downloads
from eegret_server.schemas import Text
from eegret_server.studies.access import get_visible

router = APIRouter(prefix="/recordings/{recording_id}", tags=["reviews"])


def _final(store: AppStore, caller: AnyMember, recording_id: Text) -> str:
    """The final signature's id or, if the machine accepts and nobody has begun, the run's."""
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        if final := open_final(recording, caller):  # Also while it is being cleaned again.
            return final.id
        review = review_status(recording, caller)
        if review and review.state == "accepted" and recording.run_id:
            return recording.run_id
        raise ConflictError(
            f"{recording.code} has no final review yet. It must be cleaned and signed, and a "
            "double review's differences settled."
        )


Final = Annotated[str, Depends(_final)]


@router.get("/clean-epo.fif", response_class=FileResponse)
def download_final_epochs(store: AppStore, caller: AnyMember, final: Final) -> FileResponse:
    return downloads.download_epochs(store, caller, final)


@router.get("/cleaned.zip", response_class=FileResponse)
def download_final_cleaned(
    store: AppStore, caller: AnyMember, final: Final, chosen: downloads.Chosen
) -> FileResponse:
    return downloads.download_cleaned(store, caller, final, chosen)


@router.get("/report.html", response_class=FileResponse)
def download_final_report(store: AppStore, caller: AnyMember, final: Final) -> FileResponse:
    return downloads.download_report(store, caller, final)


@router.get("/overrides.json", response_class=FileResponse)
def download_final_overrides(store: AppStore, caller: AnyMember, final: Final) -> FileResponse:
    return downloads.download_overrides(store, caller, final)
