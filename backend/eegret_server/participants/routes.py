from fastapi import APIRouter

from eegret_server.accounts.access import Coordinating
from eegret_server.dependencies import AppStore
from eegret_server.participants import withdrawing
from eegret_server.participants.schemas import Confirmation, Withdrawal
from eegret_server.schemas import Text

router = APIRouter(prefix="/recordings/{recording_id}/withdrawal", tags=["participants"])


@router.get("")
def preview_withdrawal(store: AppStore, caller: Coordinating, recording_id: Text) -> Withdrawal:
    """List what withdrawing this recording's participant would delete. It changes nothing."""
    return withdrawing.preview(store, caller, recording_id)


@router.post("", status_code=204)
def withdraw_participant(
    store: AppStore, caller: Coordinating, recording_id: Text, body: Confirmation
) -> None:
    """Delete all of that for good. It is refused if the list has changed."""
    withdrawing.withdraw(store, caller, recording_id, body.confirmation)
