from datetime import datetime

from pydantic import BaseModel, Field

from eegret.conditions import Condition
from eegret.measures.rating import Cutoffs
from eegret.protocols import Protocol
from eegret.tasks import Part
from eegret_server.members.models import Role
from eegret_server.schemas import Body, Name
from eegret_server.studies.supervision import Supervision


class Cleaning(Body):
    """A recipe by its name, and the epochs. Without events, epochs have a fixed length."""

    recipe: Name | None = None
    events: list[Name] | None = Field(default=None, max_length=1000)
    tmin: float | None = Field(default=None, description="Seconds from the event.")
    tmax: float | None = Field(default=None, description="Seconds from the event.")


class NewStudy(Cleaning):
    name: Name


class StudyChanges(Body):
    """What is left out stays as it is."""

    name: Name | None = None
    name_pattern: Name | None = Field(
        default=None, description="Like {participant}_{session}_*. Null leaves only BIDS's names."
    )
    supervision: Supervision | None = None
    cutoffs: Cutoffs | None = Field(default=None, description="Every run is rated again.")


class TaskSettings(Cleaning):
    name: Name
    pattern: Name = Field(default="*", description="A glob on the file's name, in any case.")
    part: Part | None = Field(default=None, description="By default the whole file.")
    conditions: list[Condition] = Field(default=[], max_length=1000)
    condition_column: Name | None = Field(default=None, description="Of the trial table.")


class Task(BaseModel):
    id: str
    name: str
    pattern: str | None = Field(description="Null for reviewers and viewers.")
    recipe: str
    events: list[str]
    tmin: float | None
    tmax: float | None
    part: Part | None
    conditions: list[Condition]
    condition_column: str | None
    protocol: Protocol


class EventName(BaseModel):
    name: str
    count: int = Field(description="Over all sources.")
    recordings: int = Field(description="How many sources have it.")


class StatusCounts(BaseModel):
    queued: int
    running: int
    ready: int
    needs_input: int
    failed: int


class Study(BaseModel):
    id: str
    name: str
    simulated: bool = Field(description="Whether it is the demo, for which nobody was recorded.")
    role: Role = Field(description="The caller's.")
    site: str | None = Field(description="An uploader's own site, to which all else is limited.")
    name_pattern: str | None = Field(description="Null for reviewers and viewers.")
    supervision: Supervision
    cutoffs: Cutoffs
    created_at: datetime
    counts: StatusCounts
