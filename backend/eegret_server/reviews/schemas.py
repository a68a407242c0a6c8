from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal, Self

import plotly.graph_objects as go
from pydantic import BaseModel, BeforeValidator, Field

from eegret.carrying import Changed
from eegret.decisions import Kind, Override, Verdict
from eegret.figures import plates
from eegret.figures.statistics import StatisticsTable
from eegret.measures.results import Rating
from eegret.reviewing.checklist import Item
from eegret_server.reviews.models import Action, Ending, SignatureRow
from eegret_server.schemas import Body, Name, Text


class NewOverride(Body):
    kind: Kind
    target: Annotated[Text, BeforeValidator(lambda t: str(t) if type(t) is int else t)]
    verdict: Literal["reject", "keep", "reset"]
    note: Text | None = None


class Keyed(Body):
    key: Name | None = Field(
        default=None, description="Any new text. A request that is sent again with it saves once."
    )


class NewChange(Keyed):
    overrides: list[NewOverride] = Field(min_length=1, max_length=10_000)


class OverrideRecord(BaseModel):
    id: str
    change: int = Field(description="Equal for overrides that were saved together.")
    action: Action
    key: str | None
    kind: Kind
    target: str
    verdict: Literal["reject", "keep", "reset"]
    note: str | None
    by: str
    replaced: Verdict | None = Field(description="The verdict in effect just before, if any.")
    carried: bool = Field(description="Whether it was made on an earlier run.")
    created_at: datetime

    def as_override(self) -> Override:
        return Override(
            kind=self.kind, target=self.target, verdict=self.verdict, note=self.note, by=self.by
        )


class Saved(BaseModel):
    revision: int = Field(description="How many overrides the review has now.")
    items: list[OverrideRecord]


class NewSignature(Body):
    verdict: Rating
    seconds: float = Field(default=0, ge=0, le=1e7, description="The time spent on the review.")
    revision: int | None = Field(
        default=None, description="The one that was looked at. Any other is then not signed."
    )
    note: Text | None = None


class Signature(BaseModel):
    id: str
    run_id: str
    by: str
    verdict: Rating
    note: str | None
    seconds: float
    revision: int
    sha256: str = Field(description="Of source, recipe, version and effective decisions.")
    created_at: datetime
    ended_at: datetime | None
    ended_by: Ending | None

    @classmethod
    def of(cls, row: SignatureRow) -> Self:
        stored = {name: getattr(row, name) for name in cls.model_fields.keys() - {"run_id", "by"}}
        return cls(**stored, run_id=row.review.run_id, by=row.review.user.name)


class Nearest(BaseModel):
    target: str
    map_r: float
    course_r: float


class Unmatched(BaseModel):
    """An override of the earlier run that has no sure place in this one."""

    number: int
    kind: Kind
    target: str = Field(description="In the earlier run.")
    verdict: Verdict
    by: str
    note: str | None
    reason: str
    map: str | None = Field(description="The old component's scalp map, as in `/components`.")
    nearest: Nearest | None = Field(description="This run's component that is most like it.")
    settled: bool


class Rerun(BaseModel):
    status: Literal["queued", "running", "ready", "failed"]
    progress: float | None
    message: str | None
    run_id: str | None


class Opinion(BaseModel):
    by: str
    verdict: Verdict
    note: str | None


class Disagreement(BaseModel):
    kind: Kind
    target: str
    opinions: list[Opinion]
    settled: bool = Field(description="Whether the adjudicator has judged it.")


class Adjudication(BaseModel):
    signatures: list[Signature] = Field(description="Of the two blind reviews.")
    differences: list[Disagreement]


class ReviewState(BaseModel, json_schema_serialization_defaults_required=True):
    revision: int
    can_undo: bool = False
    can_redo: bool = False
    signature: Signature | None = Field(description="The one that stands, if it is on this run.")
    elsewhere: Signature | None = Field(
        default=None, description="The one that stands on another run."
    )
    signatures: list[Signature] = Field(description="All of the caller's on this recording.")
    refit: str | None = Field(default=None, description="Why a rerun would fit other components.")
    rerun: Rerun | None = None
    carried_from: str | None = Field(
        default=None, description="The run whose review this goes on from."
    )
    carried: list[Item]
    changed: list[Changed] = []
    unmatched: list[Unmatched] = []
    adjudication: Adjudication | None = Field(
        default=None, description="If the caller adjudicates here."
    )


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
