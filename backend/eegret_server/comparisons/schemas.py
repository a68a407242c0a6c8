from datetime import datetime

from pydantic import BaseModel, Field

from eegret.comparing import Comparison
from eegret.comparing.quality import PairedFigure
from eegret.measures.results import Rating
from eegret_server.reviews.schemas import Figure


class RunComparison(Comparison):
    charts: dict[str, Figure] = Field(description="By their short names.")


class UsedRecipe(BaseModel):
    key: str
    name: str = Field(description="As in its latest run.")
    n_recordings: int
    first_used: datetime | None = Field(description="Null for reviewers and viewers.")


class RunQuality(BaseModel):
    run_id: str
    outdated: bool = Field(description="Whether it was made with other settings than today's.")
    has_overrides: bool
    rating: Rating
    figures: dict[str, float | None] = Field(description="After cleaning, by name.")


class ComparedRecording(BaseModel):
    id: str
    code: str
    file: str | None = Field(description="Null for reviewers and viewers.")
    task: str
    a: RunQuality | None = Field(description="Null if it has no run with this recipe.")
    b: RunQuality | None


class ComparedFigure(BaseModel):
    summary: PairedFigure
    chart: Figure = Field(description="Each point's `customdata` is its recording's id.")


class RecipeComparison(BaseModel):
    recordings: list[ComparedRecording]
    figures: list[ComparedFigure] = Field(description="Over the recordings that have both runs.")
