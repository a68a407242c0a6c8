from fastapi import APIRouter

from eegret_server.accounts.access import Uploading
from eegret_server.dependencies import AppStore
from eegret_server.feedback import service
from eegret_server.feedback.schemas import Feedback
from eegret_server.schemas import Text

router = APIRouter(tags=["recordings"])


@router.get("/recordings/{recording_id}/feedback")
def get_feedback(store: AppStore, caller: Uploading, recording_id: Text) -> Feedback:
    """What the site should fix next time. No review changes it."""
    return service.get_feedback(store, caller, recording_id)
