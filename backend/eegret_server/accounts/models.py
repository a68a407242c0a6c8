from datetime import datetime
from enum import StrEnum
from typing import Literal

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import Entity

AccountState = Literal["invited", "active", "disabled"]


class UserRow(Entity):
    __tablename__ = "users"
    # A decision's author is a user's name, or "machine".
    __table_args__ = (CheckConstraint("lower(name) <> 'machine'", name="not_machine"),)

    name: Mapped[str] = mapped_column(unique=True)
    is_admin: Mapped[bool]
    password_hash: Mapped[str | None]
    has_signed_in: Mapped[bool] = mapped_column(default=False)
    # A disabled account has no credentials, and gets none.
    disabled: Mapped[bool] = mapped_column(default=False)

    @property
    def has_password(self) -> bool:
        return self.password_hash is not None

    @property
    def state(self) -> AccountState:
        return "disabled" if self.disabled else "active" if self.has_signed_in else "invited"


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
    label: Mapped[str | None]
    expires_at: Mapped[datetime | None]

    user: Mapped[UserRow] = relationship(lazy="joined", innerjoin=True)


class GuessRow(Entity):
    """A recent try at a password that was wrong, or is being checked."""

    __tablename__ = "guesses"

    name_digest: Mapped[str]
    address: Mapped[str]
