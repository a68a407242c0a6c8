from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.studies.models import StudyData


class JobKind(StrEnum):
    CLEAN = "clean"


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class JobRow(StudyData):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "state", "id"),)

    kind: Mapped[JobKind]
    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    state: Mapped[JobState] = mapped_column(default=JobState.QUEUED)
    # Grows with every claim, so a worker that has lost the job cannot write for it.
    attempt: Mapped[int] = mapped_column(default=0)
    # Attempts that died. One that was handed back at a shutdown does not count.
    crashes: Mapped[int] = mapped_column(default=0)
    worker: Mapped[str | None]
    lease_until: Mapped[datetime | None]
