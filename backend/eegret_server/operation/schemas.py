from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

Kept = Literal["sources", "runs", "results", "releases", "cache", "scratch", "database"]


class Readiness(BaseModel):
    status: Literal["ready"]


class SiteQueue(BaseModel):
    study_id: str
    study: str
    site: str | None = Field(description="Null for an unnamed site, and for study-wide jobs.")
    queued: int
    running: int
    waiting_since: datetime | None = Field(description="When its oldest queued job was queued.")


class Worker(BaseModel):
    name: str = Field(description="Its host and process.")
    version: str
    slots: int = Field(description="Jobs that it runs at once, beside a rerun.")
    running: int
    started_at: datetime
    seen_at: datetime


class DiskUse(BaseModel):
    measured_at: datetime
    n_bytes: dict[Kept, int]


class Disk(BaseModel):
    """The file system that holds the data directory."""

    free_bytes: int
    total_bytes: int
    use: DiskUse | None = Field(description="Null until it has first been measured.")


class UnfinishedUploads(BaseModel):
    batches: int
    received_bytes: int
    oldest: datetime | None = Field(description="When it was last announced.")


class Concern(BaseModel):
    code: Literal["no_worker", "other_version", "low_disk"]
    message: str


class Operation(BaseModel):
    """How the server stands."""

    version: str
    at: datetime
    concerns: list[Concern]
    queue: list[SiteQueue]
    n_failed: int = Field(description="Failed jobs that await a retry.")
    n_cancelled: int = Field(description="Cancelled jobs that await a retry.")
    workers: list[Worker]
    disk: Disk
    unfinished_uploads: UnfinishedUploads
