from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from eegret.recipes.recipe import Recipe
from eegret.tuning.knobs import MAX_VALUES, Knob
from eegret.tuning.plantings import MAX_PLANTINGS
from eegret.tuning.reports import TuningReport
from eegret_server.reviews.schemas import Figure
from eegret_server.schemas import Body, Name


class Tunables(BaseModel):
    knobs: list[Knob]
    kinds: list[str] = Field(description="All the artefacts that can be planted.")


class SweepSettings(Body):
    step: Name | int = Field(description="A detector's name, or its place in the recipe from 1.")
    parameter: Name | None = None
    values: list[float] | None = Field(default=None, max_length=MAX_VALUES)
    planted: list[Name] | None = Field(default=None, max_length=50)


class NewTuning(Body):
    """With `sweep`, a sweep in one recipe. Without it, a ranking."""

    recipes: list[Name] | None = Field(
        default=None,
        max_length=50,
        description="By default the task's for a sweep, and the built-in ones for a ranking.",
    )
    sweep: SweepSettings | None = None
    plantings: int | None = Field(default=None, ge=1, le=MAX_PLANTINGS)
    seed: int = Field(default=0, ge=0, le=2**31)


class Plan(BaseModel):
    """All that a job is to do. The recipes are without the task's epochs."""

    recipes: list[Recipe]
    sweep: SweepSettings | None
    plantings: int
    seed: int


class Tuning(BaseModel):
    id: str
    recording_id: str
    title: str
    created: datetime
    job_id: str = Field(description="By which to cancel or retry it.")
    status: Literal["queued", "running", "ready", "failed", "cancelled"]
    message: str | None
    stage: str | None
    progress: float | None


class TuningDetails(Tuning):
    """The rest is null until it is ready."""

    report: TuningReport | None = None
    chart: Figure | None = None
    offers_recipe: bool = Field(default=False, description="Another value beat the recipe's own.")
    saved_as: str | None = Field(default=None, description="The recipe that has that value.")
    outdated: bool = Field(default=False, description="The recording's settings have changed.")
