"""What is asked for one recording, and the news that comes back."""

from dataclasses import dataclass
from pathlib import Path

from eegret.batch.planning import Plan
from eegret.batch.receipts import Outcome
from eegret.caching import Cache
from eegret.decisions import Override
from eegret.recipes import DEFAULT_RECIPE, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.sites import SiteProfile


@dataclass(frozen=True)
class Request:
    plan: Plan
    folder: Path
    profile: SiteProfile
    """From the command line, which outranks the site's."""
    overrides: list[Override] | None = None
    force: bool = False
    overwrite: bool = False
    from_stage: str | None = None
    until_stage: str | None = None
    cache: Cache | None = None

    @property
    def imposed(self) -> tuple[Override, ...]:
        return tuple(override for override in self.overrides or () if override.imposed)

    @property
    def whole_recipe(self) -> Recipe:
        return self.plan.task.recipe or load_recipe(DEFAULT_RECIPE)

    @property
    def recipe(self) -> Recipe:
        """With only the stages that are to run."""
        return self.whole_recipe.between(self.from_stage, self.until_stage)


@dataclass(frozen=True)
class Working:
    doing: str
    share: float


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    up_to_date: bool = False
    """Nothing was done, since the folder holds this result already."""
    reviewed: bool = False
    n_reused: int = 0
    """Steps whose results came from the cache."""


@dataclass(frozen=True)
class Failed:
    message: str
    step: str | None = None
    doing: str = ""
    """What it was last known to do, which tells where a failure outside a step arose."""
    traceback: str = ""
    question: str | None = None
    """The reason, if the recording only needs input."""

    @property
    def place(self) -> str:
        return f"in the step {self.step}" if self.step else f"at “{self.doing}”"


News = tuple[Request, Working | Result | Failed]
End = tuple[Request, Result | Failed]
