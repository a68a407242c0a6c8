from fastapi import APIRouter

from eegret.reviewing.checklist import Checklist
from eegret.viewing import ComponentMap, Outline
from eegret_server.accounts.access import AnyMember
from eegret_server.dependencies import AppStore
from eegret_server.runs import service
from eegret_server.runs.schemas import SiteFigures
from eegret_server.schemas import Items, Text

router = APIRouter(prefix="/runs/{run_id}", tags=["runs"])


@router.get("/outline")
def get_outline(store: AppStore, caller: AnyMember, run_id: Text) -> Outline:
    """Channels, epochs, events and the log: all that no override changes."""
    return service.get_outline(store, caller, run_id)


@router.get("/components")
def list_components(store: AppStore, caller: AnyMember, run_id: Text) -> Items[ComponentMap]:
    return service.list_components(store, caller, run_id)


@router.get("/checklist")
def get_checklist(store: AppStore, caller: AnyMember, run_id: Text) -> Checklist:
    """What to check, by doubt and effect, and each channel's and component's worst moment."""
    return service.get_checklist(store, caller, run_id)


@router.get("/site-figures")
def get_site_figures(store: AppStore, caller: AnyMember, run_id: Text) -> SiteFigures:
    return service.get_site_figures(store, caller, run_id)
