"""Whether a recording's run was made with the settings that it has now."""

from eegret.conditions import Condition
from eegret.recipes.keys import recipe_key
from eegret.tasks import Part
from eegret.values import lasting_sha256
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import announce
from eegret_server.sites.profiles import profile_for
from eegret_server.studies.models import StudyRow


def settings_sha256(recording: RecordingRow) -> str:
    """A digest of all that people can set and that shapes a run, except the recipe."""
    task, profile = recording.task, profile_for(recording.site, recording.sources)
    settings = {
        "part": Part.model_validate(task.part or {}),
        "events": task.events,
        "conditions": [Condition.model_validate(one) for one in task.conditions],
        "condition_column": task.condition_column,
        "tmin_s": task.tmin_s,
        "tmax_s": task.tmax_s,
        "profile": profile,
        "order_of_inputs": list(profile.positions or ()),
        "bad_channels": sorted(recording.bad_channels),
        "trial_table": recording.trial_table if recording.has_trial_table else None,
    }
    # What is unset is left out, so that a new setting outdates no run.
    return lasting_sha256({name: one for name, one in settings.items() if one not in (None, [])})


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
