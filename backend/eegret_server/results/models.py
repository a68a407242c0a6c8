from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.jobs.models import JobRow
from eegret_server.studies.models import StudyData


class SummaryRow(StudyData):
    """A study keeps its last finished one, and a later one that is under way or has failed.

    Its files are in its `summary_folder`. It is deleted with its job.
    """

    __tablename__ = "summaries"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), unique=True)
    # The `Basis` that its job's latest attempt read.
    basis: Mapped[dict[str, Any] | None]
    finished_at: Mapped[datetime | None]

    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)
