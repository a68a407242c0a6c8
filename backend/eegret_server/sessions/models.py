from collections.abc import Iterable
from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Select, or_, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.accounts.models import UserRow
from eegret_server.database.columns import Base, now
from eegret_server.reviews.models import SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.studies.models import StudyData


class SessionRow(StudyData):
    __tablename__ = "review_sessions"

    name: Mapped[str]
    per_recording: Mapped[int]
    # Those to whom its recordings are dealt.
    reviewer_ids: Mapped[list[Any]]
    adjudicator_id: Mapped[str | None] = mapped_column(ForeignKey("users.id"))


class AssignmentRow(Base):
    """A recording's place in a session, and the rules that follow from it.

    A double review is blind until both have signed the same run. Those two signatures are its
    `pair` for good, so agreement is never of reviews that could have been copied. From then on
    only an adjudicator changes the final review.
    """

    __tablename__ = "assignments"

    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True
    )
    session_id: Mapped[str] = mapped_column(
        ForeignKey("review_sessions.id", ondelete="CASCADE"), index=True
    )
    created_at: Mapped[datetime] = mapped_column(default=now)
    first_id: Mapped[str] = mapped_column(ForeignKey("users.id"))
    second_id: Mapped[str | None] = mapped_column(ForeignKey("users.id"))
    first_signature_id: Mapped[str | None] = mapped_column(
        ForeignKey("signatures.id", ondelete="CASCADE")
    )
    second_signature_id: Mapped[str | None] = mapped_column(
        ForeignKey("signatures.id", ondelete="CASCADE")
    )
    # Who last began to adjudicate, when, and whether they have signed since.
    adjudicator_id: Mapped[str | None] = mapped_column(ForeignKey("users.id"))
    begun_at: Mapped[datetime | None]
    is_settled: Mapped[bool] = mapped_column(default=False)

    session: Mapped[SessionRow] = relationship()
    first: Mapped[UserRow] = relationship(foreign_keys=first_id)
    second: Mapped[UserRow | None] = relationship(foreign_keys=second_id)
    first_signature: Mapped[SignatureRow | None] = relationship(foreign_keys=first_signature_id)
    second_signature: Mapped[SignatureRow | None] = relationship(foreign_keys=second_signature_id)
    adjudicator: Mapped[UserRow | None] = relationship(foreign_keys=adjudicator_id)

    @property
    def reviewers(self) -> list[UserRow]:
        return [one for one in (self.first, self.second) if one]

    @property
    def pair(self) -> list[SignatureRow]:
        """The two blind signatures, or none yet."""
        return [one for one in (self.first_signature, self.second_signature) if one]

    @property
    def is_agreed(self) -> bool:
        return len({(one.sha256, one.verdict) for one in self.pair}) == 1

    def pair_up(self, standing: Iterable[SignatureRow]) -> None:
        """End the blindness, if the two have signed the same run."""
        by_user: dict[UserRow | None, SignatureRow] = {one.review.user: one for one in standing}
        first, second = by_user.get(self.first), by_user.get(self.second)
        if not self.pair and first and second and first.review.run_id == second.review.run_id:
            self.first_signature, self.second_signature = first, second

    def blinds(self, user_id: str) -> bool:
        """As `blind_recordings`."""
        return self._is_one_of_two(user_id) and self.first_signature_id is None

    def is_closed_to(self, user_id: str) -> bool:
        return self._is_one_of_two(user_id) and bool(self.pair) and user_id != self.adjudicator_id

    def holds(self, user_id: str) -> RunRow | None:
        """The pair's run, if this person cannot go on to a newer one."""
        if not self.pair:
            return None
        run = self.pair[0].review.run
        if user_id == self.adjudicator_id:
            return None if self.is_settled else run
        return run if self.is_closed_to(user_id) else None

    def may_rerun(self, user_id: str) -> bool:
        return user_id == self.adjudicator_id or not self._is_one_of_two(user_id)

    def allows(self, rerun: RunRow) -> bool:
        """One that its owner asked for before they took this part does not count."""
        if self.begun_at and rerun.reviewer_id == self.adjudicator_id:
            return rerun.created_at > self.begun_at
        return not self._is_one_of_two(rerun.reviewer_id)

    def is_done(self, standing: list[SignatureRow]) -> bool:
        return bool(self._outcomes(standing))

    def finalists(self, standing: list[SignatureRow]) -> list[SignatureRow]:
        """What was signed before the recording joined the session counts until this is done."""
        earlier = [one for one in standing if one.created_at < self.created_at]
        return self._outcomes(standing) or earlier

    def _outcomes(self, standing: list[SignatureRow]) -> list[SignatureRow]:
        if not self.second_id:
            return [one for one in standing if one.review.user_id == self.first_id]
        adjudicated = [one for one in standing if one.adjudicates]
        own = [one for one in adjudicated if one.review.user_id == self.adjudicator_id]
        return own or adjudicated or (self.pair[:1] if self.is_agreed else [])

    def _is_one_of_two(self, user_id: str | None) -> bool:
        return self.second_id is not None and user_id in (self.first_id, self.second_id)


def blind_recordings(user_id: str) -> Select[str]:
    """The ids of the recordings on which this person may not yet see anyone else's review."""
    return select(AssignmentRow.recording_id).where(
        AssignmentRow.second_id.is_not(None),
        AssignmentRow.first_signature_id.is_(None),
        or_(AssignmentRow.first_id == user_id, AssignmentRow.second_id == user_id),
    )
