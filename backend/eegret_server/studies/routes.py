from fastapi import APIRouter

from eegret.protocols import Protocol
from eegret_server.accounts.access import (
    AnyMember,
    Coordinating,
    SignedIn,
    Uploading,
)
from eegret_server.dependencies import AppStore, Limit
from eegret_server.schemas import Items, Page, Text
from eegret_server.studies import event_names, service, tasks
from eegret_server.studies.schemas import (
    EventName,
    NewStudy,
    Study,
    StudyChanges,
    Task,
    TaskSettings,
)

router = APIRouter(tags=["studies"])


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
def get_study(store: AppStore, caller: AnyMember, study_id: Text) -> Study:
    return service.get_study(store, caller, study_id)


@router.patch("/studies/{study_id}")
def update_study(
    store: AppStore, caller: Coordinating, study_id: Text, changes: StudyChanges
) -> Study:
    """A new pattern identifies the study's files again, except where a person corrected them."""
    return service.update_study(store, caller, study_id, changes)


@router.get("/studies/{study_id}/event-names")
def list_event_names(store: AppStore, caller: Uploading, study_id: Text) -> Items[EventName]:
    """The events in the files that have been read so far, as the sites' profiles name them."""
    return event_names.list_event_names(store, caller, study_id)


@router.get("/studies/{study_id}/tasks")
def list_tasks(store: AppStore, caller: AnyMember, study_id: Text) -> Items[Task]:
    return tasks.list_tasks(store, caller, study_id)


@router.post("/studies/{study_id}/tasks", status_code=201)
def create_task(store: AppStore, caller: Coordinating, study_id: Text, task: TaskSettings) -> Task:
    """Add a task. It also takes the files already uploaded that it applies to."""
    return tasks.create_task(store, caller, study_id, task)


@router.put("/tasks/{task_id}")
def update_task(store: AppStore, caller: Coordinating, task_id: Text, task: TaskSettings) -> Task:
    """Change a task. Ready recordings keep their run; all others get the new settings."""
    return tasks.update_task(store, caller, task_id, task)


@router.put("/tasks/{task_id}/protocol")
def set_protocol(store: AppStore, caller: Coordinating, task_id: Text, protocol: Protocol) -> Task:
    """State what a task's recordings should be like. All are checked, and none is cleaned again."""
    return tasks.set_protocol(store, caller, task_id, protocol)


@router.delete("/tasks/{task_id}", status_code=204)
def delete_task(store: AppStore, caller: Coordinating, task_id: Text) -> None:
    """Remove a task and retire its recordings, unless one of them has overrides."""
    tasks.delete_task(store, caller, task_id)
