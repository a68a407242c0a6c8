from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.studies.models import StudyData


class GroupRow(StudyData):
    """A row of the participants table. It is matched when it is read, so later uploads fit too."""

    __tablename__ = "group_rows"

    line: Mapped[int]
    participant: Mapped[str]
    # As it was typed, and the site that had that name then, which may since have been renamed.
    site: Mapped[str | None]
    site_id: Mapped[str | None] = mapped_column(ForeignKey("sites.id"))
    label: Mapped[str]
