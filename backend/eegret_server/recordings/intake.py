"""What a job is told about its recording, and what it stores after reading the files."""

from dataclasses import dataclass
from pathlib import Path

from eegret.errors import NeedsInputError
from eegret.inspection import Description, IntakePreview
from eegret.recipes.recipe import Recipe
from eegret.sites import SiteProfile
from eegret.tasks import Part
from eegret_server.jobs.failures import failure_message
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, holding
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.models import Status
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.status import announce
from eegret_server.sites.profiles import profile_for
from eegret_server.store import Store
from eegret_server.studies.deviations import check_recording
from eegret_server.studies.tasks import with_task_epochs
from eegret_server.uploads.files import source_path


@dataclass(frozen=True)
class Order:
    """The settings as they stood at one moment. A change ends any attempt but a try."""

    paths: list[Path]
    uncounted: list[Path]
    """Those in which no job has found events yet."""
    profile: SiteProfile
    part: Part | None
    bad_channels: list[str]
    trial_table: str | None
    recipe: Recipe


def read_order(store: Store, attempt: Attempt) -> Order:
    with holding(store, attempt) as hold:
        row, part = hold.recording, hold.recording.task.part
        hold.job.settings_sha256 = settings_sha256(row)
        return Order(
            paths=[source_path(store, source) for source in row.sources],
            uncounted=[source_path(store, s) for s in row.sources if not s.events],
            profile=profile_for(row.site, row.sources),
            part=None if part is None else Part.model_validate(part),
            bad_channels=row.bad_channels,
            trial_table=row.trial_table,
            recipe=with_task_epochs(named_recipe(hold.study, hold.recipe_name), row.task),
        )


def record_intake(
    store: Store,
    attempt: Attempt,
    description: Description,
    digest: str,
    events: dict[Path, dict[str, int]],
) -> None:
    """`events` are those of whole sources, under the names that their files give them."""
    with holding(store, attempt) as hold:
        hold.recording.digests = sorted({*(hold.recording.digests or ()), digest})
        if hold.job.settings_sha256 != settings_sha256(hold.recording):
            return  # Only a try outlives the settings that it read.
        hold.recording.description = description.model_dump(mode="json")
        check_recording(hold.recording, description)
        for source in hold.recording.sources:
            source.events = events.get(source_path(store, source), source.events)
        announce(hold.study, hold.recording)


def ask(store: Store, attempt: Attempt, question: NeedsInputError, preview: IntakePreview) -> None:
    """End the job, and hold the recording until its question is answered."""
    with holding(store, attempt) as hold:
        hold.settle(JobState.FAILED, Status.NEEDS_INPUT, failure_message(store, question))
        if not hold.job.tried_recipe:
            hold.recording.question = question.code
            hold.recording.preview = preview.model_dump(mode="json")
