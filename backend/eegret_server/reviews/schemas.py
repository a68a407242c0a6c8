from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal, Self

import plotly.graph_objects as go
from pydantic import BaseModel, BeforeValidator, Field

from eegret.decisions import Kind, Verdict
from eegret.figures import plates
from eegret.figures.statistics import StatisticsTable
from eegret_server.schemas import Body, Text


class NewOverride(Body):
    kind: Kind
    target: Annotated[Text, BeforeValidator(lambda t: str(t) if type(t) is int else t)]
    verdict: Literal["reject", "keep", "reset"]
    note: Text | None = None


class OverrideRecord(BaseModel):
    id: str
    kind: Kind
    target: str
    verdict: Literal["reject", "keep", "reset"]
    note: str | None
    by: str
    replaced: Verdict | None = Field(description="The verdict in effect just before, if any.")
    created_at: datetime


class Figure(BaseModel):
    """A Plotly figure."""

    data: list[dict[str, Any]]
    layout: dict[str, Any]

    @classmethod
    def of(cls, figure: go.Figure) -> Self:
        return cls.model_validate_json(figure.to_json())


class Figures(BaseModel):
    gfp: Figure
    spectrum: Figure
    erp: Figure | None = None


class Plate(BaseModel):
    figure: Figure
    caption: str

    @classmethod
    def of(cls, plate: plates.Plate) -> Self:
        return cls(figure=Figure.of(plate.figure), caption=plate.caption)

    @classmethod
    def all(cls, some: Iterable[plates.Plate]) -> list[Self]:
        return [cls.of(plate) for plate in some]


class PeekChoice(BaseModel):
    window: int = Field(default=0, ge=0)
    page: int = Field(default=0, ge=0, description="Of channels.")
    one_scale: bool = True


class PeekWindow(BaseModel):
    start: float
    stop: float
    rejected: float = Field(description="The share of it that the machine rejected in the end.")


class PeekPlates(BaseModel):
    windows: list[PeekWindow]
    pages: list[str]
    channels: list[Plate] = Field(description="As recorded, and after each stage.")
    components: list[Plate]


class PeekStatistics(BaseModel):
    channels: list[str]
    channel: str = Field(description="That of the histograms.")
    histograms: Plate
    stages: Plate
    tables: list[StatisticsTable]


class ArtefactPlates(BaseModel):
    blinks: Plate | None
    components: list[Plate]
    segments: list[Plate] = Field(description="The longest rejected spans.")
    n_segments: int
