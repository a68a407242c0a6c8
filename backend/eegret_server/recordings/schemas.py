from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from eegret.findings import Finding
from eegret.inspection import Description, IntakePreview
from eegret.measures.results import Counts, Rating
from eegret_server.recordings.models import Status
from eegret_server.recordings.reviewing import ReviewStatus
from eegret_server.schemas import Body, Document, Name, Text


class Origin(BaseModel):
    """What can identify a person. It stays empty for reviewers and viewers."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    file: str | None = Field(default=None, description="The main file's path, as it was uploaded.")
    files: list[str] = Field(default=[], description="`file`, and any joined to it, in order.")
    participant: str | None = None
    session: str | None = None
    created_at: datetime | None = Field(default=None, description="When it was uploaded.")


class Recording(Origin):
    """Reviewers and viewers get no `file`, `files`, `participant`, `session` or `created_at`."""

    id: str
    study_id: str
    code: str
    participant_code: str | None = Field(description="Stands for one id at one site.")
    site: str | None
    site_id: str
    task: str
    task_id: str
    note: str | None
    bad_channels: list[str]
    has_trial_table: bool
    retired: bool
    status: Status
    run_id: str | None = Field(description="The caller's current run.")
    recipe: str | None = Field(description="The name of the current run's recipe.")
    outdated: bool = Field(description="Whether the run was made with other settings than today's.")
    deviations: list[Finding] = Field(description="From its task's protocol.")
    message: str | None
    question: str | None = Field(description="Why it needs input, as a code.")
    stage: str | None
    progress: float | None = Field(description="From 0 to 1, while running.")
    rating: Rating | None = Field(description="Before any override.")
    counts: Counts | None = Field(description="Before any override.")
    close_calls: int | None = Field(description="How many decisions lie near their thresholds.")
    review: ReviewStatus | None = Field(description="Null until it is ready.")


class Updates(BaseModel):
    """Applied in turn to a copy of a study's recordings, these bring it up to date."""

    from_start: bool = Field(description="If so, first empty the copy.")
    recordings: list[Recording] = Field(description="New and changed ones, retired ones too.")
    withdrawn: list[str] = Field(description="The ids of recordings that are gone.")
    cursor: str = Field(description="Send it for the next updates, now or later.")
    more: bool = Field(description="Whether there are more already.")


class RecordingChanges(Body):
    """What is left out stays as it is. Null removes a value."""

    participant: Name | None = None
    session: Name | None = None
    task_id: Name | None = None
    note: Text | None = None
    bad_channels: list[Name] | None = Field(default=None, max_length=4096)
    trial_table: Document | None = Field(default=None, description="A row for each trial.")


class Intake(BaseModel):
    """What the recording's job found when it read the files.

    Reviewers and viewers get only as much as is in their run, and no preview.
    """

    description: Description | None
    preview: IntakePreview | None = Field(description="Only while it needs input.")


class NewJoin(Body):
    recording_ids: list[Name] = Field(min_length=2, max_length=100, description="In order.")
