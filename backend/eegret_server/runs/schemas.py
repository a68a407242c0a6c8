from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field


class SignedReview(BaseModel):
    id: str = Field(description="In place of the run's id, it shows the review as it was signed.")
    by: str
    verdict: Literal["good", "ok", "bad"]
    final: bool


class RunSummary(BaseModel):
    id: str
    recipe_name: str
    recipe_key: str = Field(description="Equal for recipes that differ only in name and wording.")
    created: datetime | None = Field(
        description="It dates the upload, so reviewers and viewers get it only for a rerun."
    )
    current: bool
    is_rerun: bool = Field(description="Whether it was made under a reviewer's overrides.")
    outdated: bool = Field(
        description="Whether any setting other than the recipe has changed since it was made."
    )
    n_overrides: int = Field(description="Those that stand in the caller's review.")
    rating: Literal["good", "ok", "bad"] = Field(description="Before any override.")
    signed: list[SignedReview] = Field(description="Those that the caller may see.")


class SiteFigures(BaseModel):
    site: str | None
    figures: dict[str, list[float]] = Field(
        description="Of the site's other recordings of the same task, before any override."
    )
