from fastapi import APIRouter

from eegret_server.accounts.access import Coordinating
from eegret_server.dependencies import AppStore
from eegret_server.groups import service
from eegret_server.groups.schemas import Groups, ParticipantsTable
from eegret_server.schemas import Text

router = APIRouter(prefix="/studies/{study_id}/groups", tags=["results"])


@router.get("")
def get_groups(store: AppStore, caller: Coordinating, study_id: Text) -> Groups:
    """Each participant's group, and the rows of the table that match nobody."""
    return service.get_groups(store, caller, study_id)


@router.put("")
def set_groups(
    store: AppStore, caller: Coordinating, study_id: Text, table: ParticipantsTable
) -> Groups:
    """The table takes the place of any earlier one, and also applies to later uploads."""
    return service.set_groups(store, caller, study_id, table)


@router.delete("", status_code=204)
def delete_groups(store: AppStore, caller: Coordinating, study_id: Text) -> None:
    service.delete_groups(store, caller, study_id)
