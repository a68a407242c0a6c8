from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.accounts.models import UserRow
from eegret_server.database.columns import Entity


class ReviewRow(Entity):
    """One person's work on one run. It begins with their first override."""

    __tablename__ = "reviews"
    __table_args__ = (UniqueConstraint("run_id", "user_id"),)

    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"))
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    # How many overrides the review has, and how many it had when it was last measured.
    revision: Mapped[int]
    measured_revision: Mapped[int | None]
    measures: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)


class OverrideRow(Entity):
    """Rows are only ever added. The last one on a target wins."""

    __tablename__ = "overrides"
    __table_args__ = (UniqueConstraint("review_id", "revision"),)

    review_id: Mapped[str] = mapped_column(ForeignKey("reviews.id", ondelete="CASCADE"))
    revision: Mapped[int]
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    kind: Mapped[str]
    target: Mapped[str]
    verdict: Mapped[str]
    replaced: Mapped[str | None]
    note: Mapped[str | None]

    user: Mapped[UserRow] = relationship(lazy="joined", innerjoin=True)
