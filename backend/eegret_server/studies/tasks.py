"""Tasks: which files are cleaned, with what recipe, into what epochs."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.recipes import DEFAULT_RECIPE, builtin_recipes
from eegret.recipes.recipe import Recipe
from eegret.wording import suggestion
from eegret_server.accounts.schemas import User
from eegret_server.errors import ConflictError, InvalidError
from eegret_server.jobs.service import enqueue
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.service import make_recordings
from eegret_server.recordings.status import announce, lock_study
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.studies.schemas import NewStudy, RecipeSummary, Task, TaskSettings
from eegret_server.uploads.models import SourceRow


def list_recipes() -> Items[RecipeSummary]:
    return Items(
        items=[
            RecipeSummary(
                name=name,
                title=recipe.title,
                description=recipe.description,
                is_default=name == DEFAULT_RECIPE,
                tmin=recipe.epochs.tmin_s,
                tmax=recipe.epochs.tmax_s,
            )
            for name, recipe in builtin_recipes().items()
        ]
    )


def task_recipe(task: TaskRow) -> Recipe:
    """The task's recipe with its epochs. Only built-in names count: a path is never opened."""
    recipes = builtin_recipes()
    if task.recipe not in recipes:
        raise InvalidError(f"There is no recipe “{task.recipe}”.{suggestion(task.recipe, recipes)}")
    return recipes[task.recipe].with_epochs(
        events=task.events or None, tmin_s=task.tmin_s, tmax_s=task.tmax_s
    )


def first_task(study: NewStudy) -> TaskRow:
    """The task that a study begins with, which takes every file."""
    task = TaskRow()
    _apply(task, TaskSettings(**study.model_dump() | {"name": "main"}))
    return task


def list_tasks(store: Store, caller: User, study_id: str) -> Items[Task]:
    query = visible(TaskRow, caller).where(TaskRow.study_id == study_id).order_by(TaskRow.id)
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        return Items(items=[_task(row) for row in session.scalars(query)])


def create_task(store: Store, caller: User, study_id: str, settings: TaskSettings) -> Task:
    with store.write() as session:
        study = lock_study(session, get_visible(session, StudyRow, study_id, caller).id)
        task = TaskRow(study_id=study.id)
        _check_name(session, task, settings.name)
        _apply(task, settings)
        session.add(task)
        _take_sources(session, study, task)
        return _task(task)


def update_task(store: Store, caller: User, task_id: str, settings: TaskSettings) -> Task:
    with store.write() as session:
        task = get_visible(session, TaskRow, task_id, caller)
        study = lock_study(session, task.study_id)
        session.refresh(task)
        _check_name(session, task, settings.name)
        before = _task(task)
        _apply(task, settings)

        again = {Status.NEEDS_INPUT, Status.FAILED}
        labels = {"name", "pattern"}
        if before.model_dump(exclude=labels) != _task(task).model_dump(exclude=labels):
            again.add(Status.RUNNING)  # Queued ones have not read the settings yet.
        query = select(RecordingRow).where(RecordingRow.task_id == task.id)
        for recording in session.scalars(query.order_by(RecordingRow.number)).all():
            if recording.status in again:
                enqueue(session, study, recording)
            elif task.name != before.name:
                announce(study, recording)
        _take_sources(session, study, task)
        return _task(task)


def _apply(task: TaskRow, settings: TaskSettings) -> None:
    task.name = settings.name
    task.pattern = settings.pattern
    task.recipe = settings.recipe or DEFAULT_RECIPE
    task.events = list(dict.fromkeys(settings.events or []))
    task.tmin_s = settings.tmin
    task.tmax_s = settings.tmax
    task_recipe(task)  # Refuses bad settings now, and not in each of the jobs.


def _check_name(session: Session, task: TaskRow, name: str) -> None:
    others = select(TaskRow.name).where(TaskRow.study_id == task.study_id, TaskRow.id != task.id)
    if name.casefold() in {other.casefold() for other in session.scalars(others)}:
        raise ConflictError(f"This study already has a task named “{name}”. Choose another name.")


def _take_sources(session: Session, study: StudyRow, task: TaskRow) -> None:
    """Let a task take the earlier uploads that it applies to."""
    session.flush()
    taken = select(RecordingRow.source_id).where(RecordingRow.task_id == task.id)
    query = select(SourceRow).where(SourceRow.study_id == study.id, SourceRow.id.not_in(taken))
    make_recordings(session, study, session.scalars(query.order_by(SourceRow.id)).all(), [task])


def _task(row: TaskRow) -> Task:
    return Task(
        id=row.id,
        name=row.name,
        pattern=row.pattern,
        recipe=row.recipe,
        events=row.events,
        tmin=row.tmin_s,
        tmax=row.tmax_s,
    )
