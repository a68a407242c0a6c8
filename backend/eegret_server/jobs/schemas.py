from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from eegret_server.schemas import Text

Purpose = Literal["clean", "try", "rerun", "tune", "summarise", "release"]
"""A job's kind as people know it. To a worker, a try is a cleaning with another recipe."""

ListedState = Literal["queued", "running", "failed", "cancelled"]


class JobChoice(BaseModel):
    state: ListedState = "running"
    study_id: Text | None = None
    cursor: Text | None = None
    limit: int = Field(default=100, ge=1, le=1000)


class Job(BaseModel):
    id: str
    kind: Purpose
    state: ListedState
    study_id: str
    study: str
    site: str | None
    recording_id: str | None
    recording: str | None = Field(description="Its code.")
    attempt: int
    worker: str | None = Field(description="Of the latest attempt.")
    stage: str | None
    progress: float | None
    message: str | None
    queued_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
