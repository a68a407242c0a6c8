from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.accounts.models import UserRow
from eegret_server.database.columns import Base


class Role(StrEnum):
    COORDINATOR = "coordinator"
    REVIEWER = "reviewer"
    VIEWER = "viewer"
    UPLOADER = "uploader"


class MemberRow(Base):
    __tablename__ = "members"
    # An uploader with no site would see them all.
    __table_args__ = (
        CheckConstraint("(role = 'uploader') = (site_id IS NOT NULL)", name="uploader_has_site"),
    )

    user_id: Mapped[str] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True
    )
    study_id: Mapped[str] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )
    role: Mapped[Role]
    site_id: Mapped[str | None] = mapped_column(ForeignKey("sites.id"))

    user: Mapped[UserRow] = relationship()
