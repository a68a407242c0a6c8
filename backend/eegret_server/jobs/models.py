from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.database.columns import Entity, now
from eegret_server.studies.models import StudyData


class JobKind(StrEnum):
    CLEAN = "clean"
    RERUN = "rerun"
    TUNE = "tune"
    SUMMARISE = "summarise"
    RELEASE = "release"

    @property
    def is_study_wide(self) -> bool:
        return self in (JobKind.SUMMARISE, JobKind.RELEASE)

    @property
    def activity(self) -> str:
        """As it begins a message."""
        own = {JobKind.SUMMARISE: "Computing the results", JobKind.RELEASE: "Making the release"}
        return own.get(self, "Cleaning")


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def shown(self) -> str:
        """As the status of what the job makes."""
        return "ready" if self == JobState.DONE else self.value


class JobRow(StudyData):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "state", "urgent", "id"),)

    kind: Mapped[JobKind]
    # Null for a study-wide kind.
    recording_id: Mapped[str | None] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    state: Mapped[JobState] = mapped_column(default=JobState.QUEUED)
    # Grows with every claim, so a worker that has lost the job cannot write for it.
    attempt: Mapped[int] = mapped_column(default=0)
    # Attempts that died. One that was handed back at a shutdown does not count.
    crashes: Mapped[int] = mapped_column(default=0)
    worker: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    # Someone is waiting for it, so it goes before older jobs.
    urgent: Mapped[bool] = mapped_column(default=False)
    # Of its latest attempt.
    started_at: Mapped[datetime | None] = mapped_column(index=True)
    ended_at: Mapped[datetime | None]
    # The digest of the settings that its latest attempt read.
    settings_sha256: Mapped[str | None]

    # For a rerun: the review that asked for it, and the result.
    review_id: Mapped[str | None] = mapped_column(
        ForeignKey("reviews.id", ondelete="CASCADE"), index=True
    )
    run_id: Mapped[str | None] = mapped_column(ForeignKey("runs.id", ondelete="SET NULL"))

    # A try runs this recipe and not the task's. Like every job but a cleaning, it leaves
    # the recording's run and status alone, and so keeps its own message and progress.
    tried_recipe: Mapped[str | None]
    message: Mapped[str | None]
    stage: Mapped[str | None]
    progress: Mapped[float | None]


class WorkerRow(Entity):
    """A worker that is running, or was lately."""

    __tablename__ = "workers"

    # The host and the process, as in `JobRow.worker`.
    name: Mapped[str]
    version: Mapped[str]
    # Jobs that it runs at once, beside a rerun.
    slots: Mapped[int]
    seen_at: Mapped[datetime] = mapped_column(default=now)
