"""Whether a recording's run was made with the settings that it has now."""

import hashlib
import json

from eegret_server.recipes.lookup import named_recipe, recipe_key
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import announce
from eegret_server.sites.profiles import profile_for
from eegret_server.studies.models import StudyRow


def settings_sha256(recording: RecordingRow) -> str:
    """A digest of all that people can set and that shapes a run, except the recipe."""
    task = recording.task
    settings = {
        "part": task.part,
        "epochs": [task.events, task.conditions, task.condition_column, task.tmin_s, task.tmax_s],
        "profile": profile_for(recording.site, recording.sources).model_dump(exclude_defaults=True),
        "bad_channels": sorted(recording.bad_channels),
        "trial_table": recording.trial_table if recording.has_trial_table else None,
    }
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()


def compare_with_run(study: StudyRow, recording: RecordingRow) -> None:
    """Call this for each recording of a locked study whose settings or run may have changed."""
    run = recording.run
    outdated = run is not None and (
        run.settings_sha256 != settings_sha256(recording)
        or run.recipe_key != recipe_key(named_recipe(study, recording.task.recipe))
    )
    if outdated != recording.outdated:
        recording.outdated = outdated
        announce(study, recording)
