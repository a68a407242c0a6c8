from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.accounts.models import UserRow
from eegret_server.studies.models import StudyData


class AnalysisRow(StudyData):
    __tablename__ = "analyses"

    # An `Analysis`, with its tasks' ids in place of their names, which may change.
    content: Mapped[dict[str, Any]]


class InclusionRow(StudyData):
    """An override of an analysis's rules. Rows are only ever added, and the last one wins."""

    __tablename__ = "inclusions"

    # The analysis's. Those of recipes and the default ones have no row to refer to.
    stem: Mapped[str]
    # It is about one recording, or about all of a participant's.
    recording_id: Mapped[str | None] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    code: Mapped[str]
    verdict: Mapped[str]
    reason: Mapped[str]
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))

    user: Mapped[UserRow] = relationship(lazy="joined", innerjoin=True)
