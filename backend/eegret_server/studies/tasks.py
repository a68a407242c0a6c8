"""Tasks: which files are cleaned, with what recipe, into what epochs."""

from sqlalchemy.orm import Session

from eegret.conditions import Condition
from eegret.protocols import Protocol
from eegret.recipes import DEFAULT_RECIPE
from eegret.recipes.recipe import Recipe
from eegret.tasks import Part
from eegret.wording import listing
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.service import enqueue
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.caches import forget_retired
from eegret_server.recordings.making import take_sources
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.queries import IN_USE, REVIEWED, recordings_of, sources_of, tasks_of
from eegret_server.recordings.retiring import retire
from eegret_server.recordings.status import announce, lock_visible, lock_visible_study
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.deviations import check_task
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.studies.schemas import NewStudy, Task, TaskSettings


def with_task_epochs(recipe: Recipe, task: TaskRow) -> Recipe:
    return recipe.with_epochs(
        events=task.events or None,
        tmin_s=task.tmin_s,
        tmax_s=task.tmax_s,
        conditions=[Condition.model_validate(condition) for condition in task.conditions],
        condition_column=task.condition_column,
    )


def first_task(study: StudyRow, new: NewStudy) -> TaskRow:
    """The task that a study begins with, which takes every file."""
    task = TaskRow(study_id=study.id)
    _apply(study, task, TaskSettings(**new.model_dump() | {"name": "main"}))
    return task


def list_tasks(store: Store, caller: Caller, study_id: str) -> Items[Task]:
    query = visible(TaskRow, caller).where(TaskRow.study_id == study_id).order_by(TaskRow.id)
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        hidden = {} if caller.sees_sources(study_id) else {"pattern": None}
        return Items(items=[_task(row).model_copy(update=hidden) for row in session.scalars(query)])


def create_task(store: Store, caller: Caller, study_id: str, settings: TaskSettings) -> Task:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        task = TaskRow(study_id=study.id, protocol={})
        _check_name(session, study, task, settings.name)
        _apply(study, task, settings)
        session.add(task)
        take_sources(session, study, sources_of(session, study))
        return _task(task)


def update_task(store: Store, caller: Caller, task_id: str, settings: TaskSettings) -> Task:
    with store.write() as session:
        study, task = lock_visible(session, TaskRow, task_id, caller)
        _check_name(session, study, task, settings.name)
        before = _task(task)
        _apply(study, task, settings)

        again = {Status.NEEDS_INPUT, Status.FAILED}
        labels = {"name", "pattern"}
        if before.model_dump(exclude=labels) != _task(task).model_dump(exclude=labels):
            again.add(Status.RUNNING)  # Queued ones have not read the settings yet.
        for recording in recordings_of(session, study, RecordingRow.task_id == task.id):
            compare_with_run(study, recording)
            if recording.status in again and not recording.retired:
                enqueue(session, study, recording)
            elif task.name != before.name:
                announce(study, recording)
        take_sources(session, study, sources_of(session, study))
        return _task(task)


def set_protocol(store: Store, caller: Caller, task_id: str, protocol: Protocol) -> Task:
    with store.write() as session:
        study, task = lock_visible(session, TaskRow, task_id, caller)
        task.protocol = protocol.model_dump(mode="json")
        check_task(session, study, task)
        return _task(task)


def delete_task(store: Store, caller: Caller, task_id: str) -> None:
    with store.write() as session:
        study, task = lock_visible(session, TaskRow, task_id, caller)
        own = IN_USE, RecordingRow.task_id == task.id
        if reviewed := recordings_of(session, study, *own, REVIEWED):
            raise ConflictError(
                f"“{task.name}” cannot be deleted, since someone has reviewed "
                f"{listing(row.code for row in reviewed)}. Retire those recordings first."
            )
        for recording in recordings_of(session, study, *own):
            retire(session, study, recording)
            record_about(session, caller.name, Event.RETIREMENT, recording, "its task was deleted")
        task.deleted = True
    forget_retired(store, study.id)


def _apply(study: StudyRow, task: TaskRow, settings: TaskSettings) -> None:
    recipe = named_recipe(study, settings.recipe or DEFAULT_RECIPE)
    task.name = settings.name
    task.pattern = settings.pattern
    task.recipe = recipe.name
    task.events = list(dict.fromkeys(settings.events or []))
    task.tmin_s = settings.tmin
    task.tmax_s = settings.tmax
    task.part = settings.part.model_dump(mode="json") if settings.part else None
    task.conditions = [condition.model_dump(mode="json") for condition in settings.conditions]
    task.condition_column = settings.condition_column
    with_task_epochs(recipe, task)  # Refuses bad settings now, and not in each of the jobs.


def _check_name(session: Session, study: StudyRow, task: TaskRow, name: str) -> None:
    others = (other for other in tasks_of(session, study) if other is not task)
    if name.casefold() in {other.name.casefold() for other in others}:
        raise ConflictError(f"This study already has a task named “{name}”. Choose another name.")


def _task(row: TaskRow) -> Task:
    return Task(
        id=row.id,
        name=row.name,
        pattern=row.pattern,
        recipe=row.recipe,
        events=row.events,
        tmin=row.tmin_s,
        tmax=row.tmax_s,
        part=None if row.part is None else Part.model_validate(row.part),
        conditions=[Condition.model_validate(condition) for condition in row.conditions],
        condition_column=row.condition_column,
        protocol=Protocol.model_validate(row.protocol),
    )
