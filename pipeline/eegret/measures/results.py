"""The measures of one cleaned run, as they are stored and sent."""

from typing import Literal

from pydantic import Field

from eegret.values import Value

Rating = Literal["good", "ok", "bad"]


class Cutoff(Value):
    """Two shares from 0 to 1. Between them, a figure is rated ok."""

    good: float = Field(ge=0, le=1)
    bad: float = Field(ge=0, le=1)


class QualityFigure(Value):
    name: str
    label: str
    unit: str
    """With `%`, the values are shares from 0 to 1."""
    before: float | None
    after: float | None
    rating: Rating | None = None
    cutoff: Cutoff | None = None
    """By which it was rated."""
    meaning: str


class Count(Value):
    kept: int
    total: int


class Trials(Count):
    """The epochs of one condition."""

    rating: Rating | None = None
    """By the cut-offs of time kept."""


class Counts(Value):
    channels: Count
    epochs: Count
    components: Count
    cells: Count
    """Of the kept channels in the kept epochs. A stretch costs every cell that it touches."""


class Curve(Value):
    x: list[float]
    before: list[float | None]
    after: list[float | None] | None
    """None if no epoch is kept."""


class Measures(Value):
    """`before` is all epochs as recorded, `after` the exported ones; both average-referenced."""

    format: Literal[1] = 1
    rating: Rating
    figures: list[QualityFigure]
    counts: Counts
    conditions: dict[str, Trials]
    gfp: Curve
    """µV against seconds: of the ERP, or at rest each epoch's mean at 1 to 40 Hz."""
    spectrum: Curve
    """µV²/Hz against Hz, the mean over channels."""
    erp: Curve | None
    """µV against seconds at `erp_channel`, pooled over conditions. None at rest."""
    erp_channel: str | None
    line_freq: float | None
