from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.studies.models import SiteRow, StudyData


class BatchRow(StudyData):
    """Files that were sent together. They share a folder, so that companions stay side by side."""

    __tablename__ = "batches"

    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    site_id: Mapped[str | None] = mapped_column(ForeignKey("sites.id"))
    ignored: Mapped[list[Any]]
    finished_at: Mapped[datetime | None]

    site: Mapped[SiteRow | None] = relationship(lazy="joined")


class UploadRow(StudyData):
    """One file of a batch. `received` counts only bytes that are safely on disk."""

    __tablename__ = "uploads"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    path: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    received: Mapped[int] = mapped_column(BigInteger, default=0)
    sha256: Mapped[str | None]

    batch: Mapped[BatchRow] = relationship()


class SourceRow(StudyData):
    """A recording's main file in a finished batch. Neither it nor its companions ever change."""

    __tablename__ = "sources"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id", ondelete="CASCADE"), index=True)
    path: Mapped[str]

    batch: Mapped[BatchRow] = relationship(lazy="joined", innerjoin=True)
