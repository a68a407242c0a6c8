from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.database.columns import Entity


class Event(StrEnum):
    UPLOAD = "upload"
    UPLOAD_ABANDONED = "upload_abandoned"
    DOWNLOAD = "download"
    RETIREMENT = "retirement"
    RESTORATION = "restoration"
    WITHDRAWAL = "withdrawal"
    JOB_CANCELLED = "job_cancelled"
    JOB_RETRIED = "job_retried"
    OVERRIDE = "override"
    SIGNATURE = "signature"
    REOPENING = "reopening"
    ASSIGNMENT = "assignment"
    ADJUDICATION = "adjudication"
    RELEASE_MADE = "release_made"
    RELEASE_REVOKED = "release_revoked"
    RELEASE_DELETED = "release_deleted"
    ANALYSIS = "analysis"
    GROUPS = "groups"
    INCLUSION = "inclusion"
    MEMBER_ADDED = "member_added"
    MEMBER_CHANGED = "member_changed"
    MEMBER_REMOVED = "member_removed"
    ACCOUNT_MADE = "account_made"
    ACCOUNT_CHANGED = "account_changed"
    LINK_MADE = "link_made"
    PASSWORD_SET = "password_set"
    PASSWORD_RESET = "password_reset"
    TOKEN_MADE = "token_made"
    TOKEN_REVOKED = "token_revoked"


class EntryRow(Entity):
    """It names a recording by its code alone, and holds no note, so it can outlive the data."""

    __tablename__ = "audit_entries"
    __table_args__ = (
        Index(None, "study_id", "id"),
        *(Index(None, "study_id", chosen, "id") for chosen in ("by", "event", "recording")),
    )

    # Null in the server's own log, which is about accounts.
    study_id: Mapped[str | None] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    # Null for a command that was run on the server.
    by: Mapped[str | None]
    event: Mapped[Event]
    recording: Mapped[str | None]
    detail: Mapped[str]
