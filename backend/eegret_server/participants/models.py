from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.studies.models import StudyData


class ParticipantRow(StudyData):
    """The number in the code that stands for one id at one site."""

    __tablename__ = "participants"
    __table_args__ = (UniqueConstraint("study_id", "number"), UniqueConstraint("site_id", "key"))

    number: Mapped[int]
    site_id: Mapped[str] = mapped_column(ForeignKey("sites.id"))
    # The id in small letters. A withdrawal leaves the row without it, so no number comes twice.
    key: Mapped[str | None]


class SessionLabelRow(StudyData):
    """The number in the code that stands for a session's label, which may be a date."""

    __tablename__ = "session_labels"
    __table_args__ = (UniqueConstraint("study_id", "number"),)

    number: Mapped[int]
    # As a participant's.
    key: Mapped[str | None]


class WithdrawalRow(StudyData):
    """It is written as the participant's rows are deleted, and lists what is left to erase."""

    __tablename__ = "withdrawals"

    site_id: Mapped[str] = mapped_column(ForeignKey("sites.id"))
    # The study's `last_change`, by which event streams hear of it.
    change: Mapped[int] = mapped_column(BigInteger)
    recording_ids: Mapped[list[Any]]
    # Of the runs, jobs and batches. Like the recordings', they are in their folders' names.
    folder_ids: Mapped[list[Any]]
    # Within the sources' folder. They may name the person, so they go with the files.
    paths: Mapped[list[Any]]
    erased_at: Mapped[datetime | None]
    # When to erase, or to do so again. Null once that is over.
    due_at: Mapped[datetime | None]
