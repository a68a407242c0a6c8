from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from eegret.decisions import Kind, Verdict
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


class TraceWindow(BaseModel, allow_inf_nan=False):
    start: float = Field(description="Seconds from the first sample.")
    stop: float
    points: int = Field(default=2000, ge=2, le=20_000)
    component: Text | None = None


class Figure(BaseModel):
    """A Plotly figure."""

    data: list[dict[str, Any]]
    layout: dict[str, Any]


class Figures(BaseModel):
    gfp: Figure
    spectrum: Figure
    erp: Figure | None = None
