from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import Base
from eegret_server.jobs.models import JobRow
from eegret_server.studies.models import StudyData


class FrozenRow(Base):
    """All that a release knows of one recording, so that a withdrawal takes it away."""

    __tablename__ = "release_recordings"

    release_id: Mapped[str] = mapped_column(
        ForeignKey("releases.id", ondelete="CASCADE"), primary_key=True
    )
    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    # `absent` if the release only says why it is left out.
    checked: Mapped[str]
    # A `Held`, or else an `Absent`.
    frozen: Mapped[dict[str, Any]] = mapped_column(deferred=True)


class PinRow(Base):
    """A run that stays, since a release is built from it, or may have to be again."""

    __tablename__ = "release_runs"

    release_id: Mapped[str] = mapped_column(
        ForeignKey("releases.id", ondelete="CASCADE"), primary_key=True
    )
    run_id: Mapped[str] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True, index=True
    )


class ReleaseRow(StudyData):
    """Its job has the state, the progress and any message. The bundle is named by `id`."""

    __tablename__ = "releases"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), unique=True)
    name: Mapped[str]
    by: Mapped[str]
    contents: Mapped[dict[str, Any]]
    # A `Plan`.
    plan: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    n_bytes: Mapped[int | None] = mapped_column(BigInteger)
    manifest_sha256: Mapped[str | None]
    revoked: Mapped[bool] = mapped_column(default=False)
    # The revoked release that it was made from.
    replaces_id: Mapped[str | None] = mapped_column(ForeignKey("releases.id", ondelete="SET NULL"))

    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)
    recordings: Mapped[list[FrozenRow]] = relationship(
        order_by=FrozenRow.recording_id, passive_deletes="all"
    )
