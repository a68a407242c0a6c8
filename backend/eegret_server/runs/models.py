from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.database.columns import Base
from eegret_server.studies.models import StudyData


class RunRow(StudyData):
    """What the machine made of a recording. The signals are in the folder named by `id`."""

    __tablename__ = "runs"

    recording_id: Mapped[str] = mapped_column(
        ForeignKey("recordings.id", ondelete="CASCADE"), index=True
    )
    version: Mapped[str]
    recipe_name: Mapped[str]
    # Equal for the runs of one recipe, whatever it is called and whichever task gave the epochs.
    recipe_key: Mapped[str]
    # Of all the other settings that shape a run.
    settings_sha256: Mapped[str]
    # The `ReadingSettings` among them. Null for a try during which they changed.
    reading: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    # A rerun is its reviewer's alone, and stands in for the run from which they started.
    reviewer_id: Mapped[str | None] = mapped_column(ForeignKey("users.id"))
    rerun_of: Mapped[str | None] = mapped_column(ForeignKey("runs.id"), index=True)
    # When it last became current. A run that was only tried never did.
    current_since: Mapped[datetime | None]

    # By the study's cut-offs, from `figures`: each quality figure's value after cleaning.
    rating: Mapped[str]
    figures: Mapped[dict[str, Any]]
    close_calls: Mapped[int]
    outside_limits: Mapped[bool]
    counts: Mapped[dict[str, Any]]
    recipe: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    findings: Mapped[list[Any]] = mapped_column(deferred=True)
    checklist: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    # Quality figures, GFP and spectra: a `Measures`, which states its own format.
    measures: Mapped[dict[str, Any]] = mapped_column(deferred=True)


class DigestRow(Base):
    """A run's `Digest`. It has a narrow table, so that a whole study's are read at once."""

    __tablename__ = "digests"

    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    # When the upload of the recording's first source began, as a Unix time.
    uploaded_s: Mapped[int] = mapped_column(BigInteger)
    numbers: Mapped[bytes]
    cap: Mapped[str]
    bad: Mapped[bytes]
    electrodes: Mapped[list[Any]]


class DecisionRow(Base):
    """One of the machine's decisions. Overrides never change it."""

    __tablename__ = "decisions"

    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    target: Mapped[str] = mapped_column(primary_key=True)
    verdict: Mapped[str]
    doubt: Mapped[float]
    evidence: Mapped[list[Any]]
