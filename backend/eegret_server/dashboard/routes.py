from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Query

from eegret_server.accounts.access import AnyMember
from eegret_server.dashboard import service
from eegret_server.dashboard.schemas import Dashboard, DashboardChoice
from eegret_server.dependencies import AppStore
from eegret_server.schemas import Text

router = APIRouter(tags=["dashboard"])


@router.get("/studies/{study_id}/dashboard")
def get_dashboard(
    store: AppStore,
    caller: AnyMember,
    study_id: Text,
    choice: Annotated[DashboardChoice, Query()],
    tasks: BackgroundTasks,
) -> Dashboard:
    """An uploader's is made from their own site's recordings alone."""
    return service.get_dashboard(store, caller, study_id, choice, tasks.add_task)
