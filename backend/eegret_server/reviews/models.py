from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.accounts.models import UserRow
from eegret_server.database.columns import Entity
from eegret_server.runs.models import RunRow


class Action(StrEnum):
    OVERRIDE = "override"
    UNDO = "undo"
    REDO = "redo"
    CARRY = "carry"
    AGREE = "agree"
    """Begins an adjudication with what its two reviews have in common."""


class Ending(StrEnum):
    OVERRIDE = "override"
    REOPENING = "reopening"
    SIGNATURE = "signature"


class SignatureRow(Entity):
    """It stands until it is ended, and stays after that. One stands per person and recording."""

    __tablename__ = "signatures"

    review_id: Mapped[str] = mapped_column(ForeignKey("reviews.id", ondelete="CASCADE"), index=True)
    revision: Mapped[int]
    verdict: Mapped[str]
    note: Mapped[str | None]
    seconds: Mapped[float]
    sha256: Mapped[str]
    ended_at: Mapped[datetime | None]
    ended_by: Mapped[Ending | None]
    adjudicates: Mapped[bool]
    tally: Mapped[dict[str, Any]] = mapped_column(deferred=True)

    review: Mapped["ReviewRow"] = relationship(back_populates="signatures")


class ReviewRow(Entity):
    """One person's work on one run. It begins when they first change or sign anything."""

    __tablename__ = "reviews"
    __table_args__ = (UniqueConstraint("run_id", "user_id"),)

    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"))
    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    # How many overrides the review has, and how many it had when it was last measured.
    revision: Mapped[int]
    measured_revision: Mapped[int | None]
    measures: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)

    # The run whose review this one goes on from, and what the person is asked about it.
    carried_from: Mapped[str | None] = mapped_column(ForeignKey("runs.id"))
    # The run's `current_since` when this review began, or last took in another's overrides.
    caught_up: Mapped[datetime | None]
    unmatched: Mapped[list[Any]] = mapped_column(default=list, deferred=True)
    changed: Mapped[list[Any]] = mapped_column(default=list, deferred=True)

    run: Mapped[RunRow] = relationship(foreign_keys=run_id)
    user: Mapped[UserRow] = relationship()
    signatures: Mapped[list[SignatureRow]] = relationship(
        back_populates="review", order_by=SignatureRow.id
    )

    @property
    def signature(self) -> SignatureRow | None:
        """The one that stands."""
        return next((one for one in self.signatures if one.ended_at is None), None)


class OverrideRow(Entity):
    """Rows are only ever added. The last one on a target wins."""

    __tablename__ = "overrides"
    __table_args__ = (UniqueConstraint("review_id", "revision"),)

    review_id: Mapped[str] = mapped_column(ForeignKey("reviews.id", ondelete="CASCADE"))
    revision: Mapped[int]
    # Overrides that were saved together share these three.
    change: Mapped[int]
    action: Mapped[Action]
    key: Mapped[str | None]

    user_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    kind: Mapped[str]
    target: Mapped[str]
    verdict: Mapped[str]
    replaced: Mapped[str | None]
    note: Mapped[str | None]
    # Made on another run. An undo that brings it back is so too.
    carried: Mapped[bool]

    user: Mapped[UserRow] = relationship(lazy="joined", innerjoin=True)
