"""Bringing recordings to their task's new recipe. Their earlier runs and reviews stay."""

from collections.abc import Sequence

from sqlalchemy import or_
from sqlalchemy.orm import Session

from eegret.recipes.keys import recipe_key
from eegret.recipes.recipe import Recipe
from eegret_server.jobs.models import JobRow
from eegret_server.jobs.service import IS_CLEANING, cancel, enqueue
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.status import set_status
from eegret_server.runs.history import finished_runs
from eegret_server.runs.publishing import stop_message
from eegret_server.studies.models import StudyRow


def switch_recipe(
    session: Session, study: StudyRow, recordings: Sequence[RecordingRow], recipe: Recipe
) -> int:
    """Make each one's finished run of the recipe current, or else queue it. Count the former."""
    runs = finished_runs(session, recordings, recipe_key(recipe))
    superseded = or_(IS_CLEANING, JobRow.tried_recipe == recipe.name)
    for recording in recordings:
        cancel(session, JobRow.recording_id == recording.id, superseded)
        if run := runs.get(recording.id):
            recording.make_current(run)
            set_status(study, recording, Status.READY, message=stop_message(run))
        else:
            # No recipe changes what is in the files, and a later switch may need no job.
            description = recording.description
            enqueue(session, study, recording)
            recording.description = description
    return len(runs)
