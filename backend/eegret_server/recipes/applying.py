"""Giving a recipe to a study's tasks."""

from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.recipes.schemas import Application, Applied
from eegret_server.recipes.service import existing_recipe
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.queries import recordings_of, tasks_of
from eegret_server.recordings.status import lock_visible_study
from eegret_server.runs.switching import switch_recipe
from eegret_server.store import Store
from eegret_server.studies.tasks import with_task_epochs


def apply_recipe(
    store: Store, caller: Caller, study_id: str, name: str, application: Application
) -> Applied:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        recipe = existing_recipe(study, name)
        tasks = {task.id: task for task in tasks_of(session, study)}
        chosen = set(application.task_ids or tasks)
        if not chosen <= tasks.keys():
            raise InvalidError("One of those tasks was deleted, or is not in this study.")
        for task_id in chosen:
            with_task_epochs(recipe, tasks[task_id])  # Refuses a misfit before anything runs.
            tasks[task_id].recipe = recipe.name

        recordings = recordings_of(session, study, RecordingRow.task_id.in_(chosen))
        in_use = [recording for recording in recordings if not recording.retired]
        reused = switch_recipe(session, study, in_use, recipe)
        for recording in recordings:
            compare_with_run(study, recording)
        return Applied(queued=len(in_use) - reused, reused=reused)
