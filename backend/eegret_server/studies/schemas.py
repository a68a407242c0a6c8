from datetime import datetime

from pydantic import BaseModel, Field

from eegret_server.schemas import Body, Name


class RecipeSummary(BaseModel):
    name: str
    title: str
    description: str
    is_default: bool
    tmin: float
    tmax: float


class Cleaning(Body):
    """A built-in recipe and its epochs. Without events, epochs have a fixed length."""

    recipe: Name | None = None
    events: list[Name] | None = Field(default=None, max_length=1000)
    tmin: float | None = Field(default=None, description="Seconds from the event.")
    tmax: float | None = Field(default=None, description="Seconds from the event.")


class NewStudy(Cleaning):
    name: Name


class TaskSettings(Cleaning):
    name: Name
    pattern: Name = Field(default="*", description="A glob on the file's name, in any case.")


class Task(BaseModel):
    id: str
    name: str
    pattern: str
    recipe: str
    events: list[str]
    tmin: float | None
    tmax: float | None


class StatusCounts(BaseModel):
    queued: int
    running: int
    ready: int
    needs_input: int
    failed: int


class Study(BaseModel):
    id: str
    name: str
    created_at: datetime
    counts: StatusCounts
