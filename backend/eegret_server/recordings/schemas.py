from datetime import datetime

from pydantic import BaseModel, Field

from eegret.inspection import Description, Preview
from eegret.measures.results import Counts, Rating
from eegret_server.recordings.models import Status
from eegret_server.recordings.reviewing import ReviewStatus
from eegret_server.schemas import Body, Document, Name, Text


class Recording(BaseModel):
    id: str
    study_id: str
    code: str
    file: str = Field(description="The main file's path, as it was uploaded.")
    files: list[str] = Field(description="`file`, and any that are joined to it, in order.")
    site: str | None
    site_id: str
    participant: str | None
    session: str | None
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
    message: str | None
    question: str | None = Field(description="Why it needs input, as a code.")
    stage: str | None
    progress: float | None = Field(description="From 0 to 1, while running.")
    rating: Rating | None = Field(description="Before any override.")
    counts: Counts | None = Field(description="Before any override.")
    close_calls: int | None = Field(description="How many decisions lie near their thresholds.")
    review: ReviewStatus | None = Field(description="Null until it is ready.")
    created_at: datetime


class RecordingChanges(Body):
    """What is left out stays as it is. Null removes a value."""

    participant: Name | None = None
    session: Name | None = None
    task_id: Name | None = None
    note: Text | None = None
    bad_channels: list[Name] | None = Field(default=None, max_length=4096)
    trial_table: Document | None = Field(default=None, description="A row for each trial.")


class Intake(BaseModel):
    """What the recording's job found when it read the files."""

    description: Description | None
    preview: Preview | None = Field(description="Only while it needs input.")


class NewJoin(Body):
    recording_ids: list[Name] = Field(min_length=2, max_length=100, description="In order.")
