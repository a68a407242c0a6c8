from fastapi import APIRouter

from eegret_server.accounts.access import Coordinating
from eegret_server.accounts.schemas import Link
from eegret_server.dependencies import AppStore, ServerUrl
from eegret_server.members import service
from eegret_server.members.schemas import Duty, Invitation, Member, NewMember
from eegret_server.schemas import Items, Text

router = APIRouter(prefix="/studies/{study_id}/members", tags=["members"])


@router.get("")
def list_members(store: AppStore, caller: Coordinating, study_id: Text) -> Items[Member]:
    return service.list_members(store, caller, study_id)


@router.post("", status_code=201)
def add_member(
    store: AppStore, caller: Coordinating, study_id: Text, member: NewMember, url: ServerUrl
) -> Invitation:
    """Invite a new person with a one-time link, or add one who has an account."""
    return service.add_member(store, caller, study_id, member, url)


@router.put("/{user_id}")
def change_member(
    store: AppStore, caller: Coordinating, study_id: Text, user_id: Text, duty: Duty
) -> Member:
    return service.change_member(store, caller, study_id, user_id, duty)


@router.delete("/{user_id}", status_code=204)
def remove_member(store: AppStore, caller: Coordinating, study_id: Text, user_id: Text) -> None:
    """End someone's access to the study. Their work stays."""
    service.remove_member(store, caller, study_id, user_id)


@router.post("/{user_id}/link", status_code=201)
def invite_again(
    store: AppStore, caller: Coordinating, study_id: Text, user_id: Text, url: ServerUrl
) -> Link:
    """A new link for someone who has never signed in, and belongs to no other study."""
    return service.invite_again(store, caller, study_id, user_id, url)
