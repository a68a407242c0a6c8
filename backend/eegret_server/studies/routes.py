from fastapi import APIRouter

from eegret_server.accounts.access import SignedIn
from eegret_server.dependencies import AppStore, Limit
from eegret_server.schemas import Items, Page, Text
from eegret_server.studies import service, tasks
from eegret_server.studies.schemas import NewStudy, RecipeSummary, Study, Task, TaskSettings

router = APIRouter(tags=["studies"])


@router.get("/recipes")
def list_recipes(caller: SignedIn) -> Items[RecipeSummary]:
    return tasks.list_recipes()


@router.post("/studies", status_code=201)
def create_study(store: AppStore, caller: SignedIn, study: NewStudy) -> Study:
    """Create a study with its first task, which applies to all files."""
    return service.create_study(store, caller, study)


@router.get("/studies")
def list_studies(
    store: AppStore, caller: SignedIn, cursor: Text | None = None, limit: Limit = 100
) -> Page[Study]:
    return service.list_studies(store, caller, cursor, limit)


@router.get("/studies/{study_id}")
def get_study(store: AppStore, caller: SignedIn, study_id: Text) -> Study:
    return service.get_study(store, caller, study_id)


@router.get("/studies/{study_id}/tasks")
def list_tasks(store: AppStore, caller: SignedIn, study_id: Text) -> Items[Task]:
    return tasks.list_tasks(store, caller, study_id)


@router.post("/studies/{study_id}/tasks", status_code=201)
def create_task(store: AppStore, caller: SignedIn, study_id: Text, task: TaskSettings) -> Task:
    """Add a task. It also takes the files already uploaded that it applies to."""
    return tasks.create_task(store, caller, study_id, task)


@router.put("/tasks/{task_id}")
def update_task(store: AppStore, caller: SignedIn, task_id: Text, task: TaskSettings) -> Task:
    """Change a task. Ready recordings keep their run; all others get the new settings."""
    return tasks.update_task(store, caller, task_id, task)
