from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import Base, now
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.sessions.models import AssignmentRow
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyData, StudyRow, TaskRow
from eegret_server.uploads.models import SourceRow


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    READY = "ready"
    NEEDS_INPUT = "needs_input"
    FAILED = "failed"


def code_of(number: int) -> str:
    return f"R-{number:04}"


class LinkRow(Base):
    """One of a recording's sources. Only a joined recording has several."""

    __tablename__ = "recording_sources"

    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    source_id: Mapped[str] = mapped_column(ForeignKey("sources.id", ondelete="CASCADE"), index=True)

    source: Mapped[SourceRow] = relationship(lazy="joined", innerjoin=True)


class RecordingRow(StudyData):
    __tablename__ = "recordings"
    __table_args__ = (
        UniqueConstraint("study_id", "number"),
        Index(None, "study_id", "change"),
        Index(None, "study_id", "retired", "number"),
        Index(None, "study_id", "status", "retired", "site_id"),
    )

    number: Mapped[int]
    site_id: Mapped[str] = mapped_column(ForeignKey("sites.id"), index=True)
    task_id: Mapped[str] = mapped_column(ForeignKey("tasks.id"), index=True)
    # The run that is shown. Each run names its recording too, so there can be others.
    run_id: Mapped[str | None] = mapped_column(
        ForeignKey("runs.id", ondelete="SET NULL", use_alter=True)
    )
    outdated: Mapped[bool] = mapped_column(default=False)
    # Findings from its task's protocol. They can change, so no run holds them.
    deviations: Mapped[list[Any]] = mapped_column(default=list)
    note: Mapped[str | None]
    bad_channels: Mapped[list[Any]] = mapped_column(default=list)
    # The text as it was given, to be parsed by the job.
    trial_table: Mapped[str | None] = mapped_column(deferred=True)
    has_trial_table: Mapped[bool] = mapped_column(default=False)
    retired: Mapped[bool] = mapped_column(default=False)

    status: Mapped[Status]
    message: Mapped[str | None]
    question: Mapped[str | None]
    stage: Mapped[str | None]
    progress: Mapped[float | None]
    description: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    preview: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # Under which the cache may hold its signal: one for each way in which it has been read.
    digests: Mapped[list[Any] | None] = mapped_column(deferred=True)
    # The study's `last_change` when this row last changed.
    change: Mapped[int] = mapped_column(BigInteger)

    links: Mapped[list[LinkRow]] = relationship(lazy="selectin", order_by=LinkRow.position)
    site: Mapped[SiteRow] = relationship(lazy="selectin")
    task: Mapped[TaskRow] = relationship(lazy="joined", innerjoin=True)
    run: Mapped[RunRow | None] = relationship(lazy="joined", foreign_keys=run_id)
    study: Mapped[StudyRow] = relationship(viewonly=True)
    reviews: Mapped[list[ReviewRow]] = relationship(viewonly=True, order_by=ReviewRow.id)
    assignment: Mapped[AssignmentRow | None] = relationship(viewonly=True)
    reruns: Mapped[list[RunRow]] = relationship(
        primaryjoin="and_(RecordingRow.id == RunRow.recording_id, RunRow.rerun_of.is_not(None))",
        viewonly=True,
        order_by=RunRow.id,
    )

    @property
    def code(self) -> str:
        return code_of(self.number)

    @property
    def sources(self) -> list[SourceRow]:
        return [link.source for link in self.links]

    @property
    def signatures(self) -> list[SignatureRow]:
        """Those that stand. A person has at most one."""
        return [signature for review in self.reviews if (signature := review.signature)]

    @property
    def final(self) -> SignatureRow | None:
        """The signature of the review that counts, and that exports use.

        Of those that may be final it is the last, and one on a current run goes first.
        """
        standing = self.signatures
        return max(
            self.assignment.finalists(standing) if self.assignment else standing,
            key=lambda signature: (self.is_fresh(signature), signature.id),
            default=None,
        )

    def identity(self, field: str) -> str | None:
        """The `participant` or the `session`, from the first source that has one."""
        return next(filter(None, (getattr(source, field) for source in self.sources)), None)

    def run_for(self, user_id: str) -> RunRow | None:
        """That person's current run: `run` or a double review's, or their last rerun of it."""
        held = self.assignment and self.assignment.holds(user_id)
        return self._stand_in(held or self.run, user_id)

    def is_fresh(self, signature: SignatureRow) -> bool:
        """False once the recording has been cleaned again, or its signer has had a rerun."""
        return signature.review.run is self._stand_in(self.run, signature.review.user_id)

    def make_current(self, run: RunRow) -> None:
        """Whoever had a rerun of it gets that back."""
        self.run, since = run, now()
        for one in (run, *self._reruns_of(run)):
            one.current_since = since

    def _stand_in(self, run: RunRow | None, user_id: str) -> RunRow | None:
        own = [one for one in self._reruns_of(run) if one.reviewer_id == user_id]
        if self.assignment:
            own = [one for one in own if self.assignment.allows(one)]
        return own[-1] if own else run

    def _reruns_of(self, run: RunRow | None) -> list[RunRow]:
        return [one for one in self.reruns if run and one.rerun_of == run.id and one.current_since]
