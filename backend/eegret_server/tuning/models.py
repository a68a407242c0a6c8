from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.jobs.models import JobRow
from eegret_server.studies.models import StudyData


class TuningRow(StudyData):
    """Its job has the recording, the state, the progress and any message."""

    __tablename__ = "tunings"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), unique=True)
    title: Mapped[str]
    # A `Plan`, which holds the recipes whole, since a study's own may change or go.
    plan: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    result: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)

    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)
