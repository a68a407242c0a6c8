from fastapi import APIRouter, Request

from eegret_server.accounts.access import Administering
from eegret_server.demo import service
from eegret_server.dependencies import AppStore
from eegret_server.studies.schemas import Study
from eegret_server.studies.service import get_study

router = APIRouter(tags=["demo"])


@router.post("/demo")
def open_demo(store: AppStore, caller: Administering, request: Request) -> Study:
    """Get the simulated study, and make it if there is none. Its recordings follow one by one."""
    study_id = service.make_study(store, caller)
    request.app.state.demo_wanted.set()
    return get_study(store, service.as_coordinator(caller), study_id)
