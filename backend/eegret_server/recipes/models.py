from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from eegret_server.studies.models import StudyData


class RecipeRow(StudyData):
    """A study's own recipe. It can be changed only until a task, a job or a run uses it."""

    __tablename__ = "recipes"
    __table_args__ = (UniqueConstraint("study_id", "name"),)

    name: Mapped[str]
    # The name of the recipe that it was copied from.
    origin: Mapped[str | None]
    # The whole `Recipe`, so that a change to one that it extends cannot reach it.
    content: Mapped[dict[str, Any]]
    # The TOML as it was written, comments and all.
    text: Mapped[str] = mapped_column(deferred=True)
