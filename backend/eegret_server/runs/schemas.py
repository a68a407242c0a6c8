from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field


class RunSummary(BaseModel):
    id: str
    recipe_name: str
    recipe_key: str = Field(description="Equal for recipes that differ only in name and wording.")
    created: datetime
    current: bool
    outdated: bool = Field(
        description="Whether any setting other than the recipe has changed since it was made."
    )
    n_overrides: int = Field(description="Those that stand in the caller's review.")
    rating: Literal["good", "ok", "bad"] = Field(description="Before any override.")
