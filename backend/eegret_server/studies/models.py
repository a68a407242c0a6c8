from typing import Any

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.database.columns import Base, Entity


class StudyRow(Entity):
    __tablename__ = "studies"

    name: Mapped[str]
    last_recording_number: Mapped[int] = mapped_column(default=0)
    # Counts the changes to the study's recordings, in the order of their commits.
    last_change: Mapped[int] = mapped_column(BigInteger, default=0)


class StudyData(Entity):
    """A row that only those who may see its study may see."""

    __abstract__ = True

    study_id: Mapped[str] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), index=True, sort_order=-1
    )


class MemberRow(Base):
    __tablename__ = "members"

    user_id: Mapped[str] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True
    )
    study_id: Mapped[str] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )


class SiteRow(StudyData):
    __tablename__ = "sites"
    __table_args__ = (UniqueConstraint("study_id", "name"),)

    name: Mapped[str]


class TaskRow(StudyData):
    __tablename__ = "tasks"
    __table_args__ = (UniqueConstraint("study_id", "name"),)

    name: Mapped[str]
    pattern: Mapped[str]
    recipe: Mapped[str]
    events: Mapped[list[Any]]
    tmin_s: Mapped[float | None]
    tmax_s: Mapped[float | None]
