from typing import TYPE_CHECKING, Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from eegret_server.database.columns import Entity

if TYPE_CHECKING:
    from eegret_server.recipes.models import RecipeRow


class StudyRow(Entity):
    __tablename__ = "studies"

    name: Mapped[str]
    simulated: Mapped[bool] = mapped_column(default=False)
    name_pattern: Mapped[str | None]
    supervision: Mapped[dict[str, Any]]
    cutoffs: Mapped[dict[str, Any]]
    last_recording_number: Mapped[int] = mapped_column(default=0)
    # Counts the changes to the study's recordings, in the order of their commits.
    last_change: Mapped[int] = mapped_column(BigInteger, default=0)

    recipes: Mapped[list["RecipeRow"]] = relationship(order_by="RecipeRow.id")


class StudyData(Entity):
    """A row that only those who may see its study may see."""

    __abstract__ = True

    study_id: Mapped[str] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), index=True, sort_order=-1
    )


class TaskRow(StudyData):
    __tablename__ = "tasks"

    name: Mapped[str]
    pattern: Mapped[str]
    recipe: Mapped[str]
    events: Mapped[list[Any]]
    tmin_s: Mapped[float | None]
    tmax_s: Mapped[float | None]
    part: Mapped[dict[str, Any] | None]
    conditions: Mapped[list[Any]]
    condition_column: Mapped[str | None]
    protocol: Mapped[dict[str, Any]] = mapped_column(default=dict)
    # The row stays for the sake of its retired recordings.
    deleted: Mapped[bool] = mapped_column(default=False)
