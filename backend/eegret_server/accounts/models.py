from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import Entity


class UserRow(Entity):
    __tablename__ = "users"
    # A decision's author is a user's name, or "machine".
    __table_args__ = (CheckConstraint("lower(name) <> 'machine'", name="not_machine"),)

    name: Mapped[str] = mapped_column(unique=True)
    is_admin: Mapped[bool]
    password_hash: Mapped[str | None]


class CredentialKind(StrEnum):
    COOKIE = "cookie"
    TOKEN = "token"
    LINK = "link"


class CredentialRow(Entity):
    """A random secret that stands for a user. Only its digest is kept."""

    __tablename__ = "credentials"

    user_id: Mapped[str] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    kind: Mapped[CredentialKind]
    digest: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime | None]

    user: Mapped[UserRow] = relationship(lazy="joined", innerjoin=True)
