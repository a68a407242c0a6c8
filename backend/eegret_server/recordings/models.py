from enum import StrEnum

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.runs.models import RunRow
from eegret_server.studies.models import StudyData, TaskRow
from eegret_server.uploads.models import SourceRow


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    READY = "ready"
    NEEDS_INPUT = "needs_input"
    FAILED = "failed"


class RecordingRow(StudyData):
    __tablename__ = "recordings"
    __table_args__ = (
        UniqueConstraint("study_id", "number"),
        UniqueConstraint("source_id", "task_id"),
        Index(None, "study_id", "change"),
    )

    number: Mapped[int]
    source_id: Mapped[str] = mapped_column(ForeignKey("sources.id", ondelete="CASCADE"))
    task_id: Mapped[str] = mapped_column(ForeignKey("tasks.id"), index=True)
    status: Mapped[Status]
    message: Mapped[str | None]
    stage: Mapped[str | None]
    progress: Mapped[float | None]
    # The study's `last_change` when this row last changed.
    change: Mapped[int] = mapped_column(BigInteger)

    source: Mapped[SourceRow] = relationship(lazy="joined", innerjoin=True)
    task: Mapped[TaskRow] = relationship(lazy="joined", innerjoin=True)
    run: Mapped[RunRow | None] = relationship(lazy="joined")

    @property
    def code(self) -> str:
        return f"R-{self.number:04}"
