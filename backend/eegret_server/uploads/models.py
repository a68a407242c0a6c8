from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import now
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyData


class BatchRow(StudyData):
    """Files that were sent together. They share a folder, so that companions stay side by side."""

    __tablename__ = "batches"

    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    site_id: Mapped[str] = mapped_column(ForeignKey("sites.id"))
    replaces_id: Mapped[str | None] = mapped_column(ForeignKey("recordings.id"))
    ignored: Mapped[list[Any]] = mapped_column(deferred=True)
    announced_at: Mapped[datetime] = mapped_column(default=now)
    finished_at: Mapped[datetime | None]

    site: Mapped[SiteRow] = relationship()


class UploadRow(StudyData):
    """One file of a batch. `received` counts only bytes that are safely on disk."""

    __tablename__ = "uploads"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    path: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    received: Mapped[int] = mapped_column(BigInteger, default=0)
    # The client's, and that of the whole file on the server's disk.
    stated_sha256: Mapped[str | None]
    sha256: Mapped[str | None] = mapped_column(index=True)

    batch: Mapped[BatchRow] = relationship()


class SourceRow(StudyData):
    """A recording's main file in a finished batch. Neither it nor its companions ever change."""

    __tablename__ = "sources"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    path: Mapped[str]
    # Whether it came in a zip.
    is_unpacked: Mapped[bool]
    # As in `Arrival`.
    signal_sha256: Mapped[str | None] = mapped_column(index=True)
    files_sha256: Mapped[str | None]
    participant: Mapped[str | None]
    session: Mapped[str | None]
    # Which of those two a person has set, so that a new pattern leaves them alone.
    corrected: Mapped[list[Any]] = mapped_column(default=list)
    # That of the `ParticipantRow` for this site and `participant`.
    participant_number: Mapped[int | None]
    # A `SiteProfile` for this source alone.
    answers: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # How often each event occurs, under the file's own name for it. Null until a job has read it.
    events: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # A task takes a source once, so a recording that was moved or retired does not come back.
    taken_by: Mapped[list[Any]] = mapped_column(default=list)
    # It was replaced, or all its recordings were retired, so no new task takes it.
    retired: Mapped[bool] = mapped_column(default=False)

    batch: Mapped[BatchRow] = relationship(lazy="joined", innerjoin=True)


class DuplicateRow(StudyData):
    """A main file of a finished batch that was not kept, since `source` has its samples."""

    __tablename__ = "duplicates"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    source_id: Mapped[str] = mapped_column(ForeignKey("sources.id", ondelete="CASCADE"), index=True)
    path: Mapped[str]
    # Whether it came with another header, or other companions or sidecars.
    differs: Mapped[bool]

    source: Mapped[SourceRow] = relationship(lazy="joined", innerjoin=True)
