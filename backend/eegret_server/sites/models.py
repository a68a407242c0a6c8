from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.studies.models import StudyData


class SiteRow(StudyData):
    __tablename__ = "sites"
    __table_args__ = (UniqueConstraint("study_id", "name"),)

    # One site of a study may have none. It takes the uploads that name no site.
    name: Mapped[str | None]
    profile: Mapped[dict[str, Any]] = mapped_column(default=dict)
