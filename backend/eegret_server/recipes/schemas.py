from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field, JsonValue, StringConstraints

from eegret.recipes.recipe import Recipe
from eegret_server.schemas import Body, Name, Storable, Text


def _usable(name: str) -> str:
    """The name goes into addresses and file names."""
    if not name[0].isalnum() or not all(c.isalnum() or c in " _.,+-()" for c in name):
        raise ValueError(
            "begin it with a letter or a digit, and use only those, spaces and _ . , + - ( )"
        )
    return name


RecipeName = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=60),
    AfterValidator(_usable),
]
Toml = Annotated[str, StringConstraints(max_length=100_000), Storable]
Settings = Annotated[dict[Text, JsonValue], Field(max_length=100)]


class RecipeSummary(BaseModel):
    name: str
    title: str
    description: str
    key: str = Field(description="The `recipe_key` of its runs.")
    is_default: bool
    built_in: bool
    origin: str | None = Field(description="The recipe that it was copied from, or extends.")
    tmin: float
    tmax: float


class RecipeDetails(RecipeSummary):
    editable: bool = Field(description="False once a task, a try or a run uses it.")
    content: Recipe
    toml: str = Field(description="As it was written, if that still gives `content`.")
    sentences: list[str | None] = Field(description="Each step's, for a methods section.")


class RecipeText(Body):
    name: RecipeName = Field(description="It outranks a name in the text.")
    toml: Toml
    origin: Name | None = Field(default=None, description="The recipe that it was copied from.")


class FormStep(Body):
    step: Text
    stage: Text
    enabled: bool
    parameters: Settings


class RecipeForm(Body):
    """A recipe in the making, whose values may be wrong."""

    title: Text
    description: Annotated[str, StringConstraints(max_length=100_000)]
    min_channels: int | None
    epochs: Settings
    peeks: Settings
    steps: list[FormStep] = Field(max_length=200)
    analyses: list[Settings] = Field(
        default=[],
        max_length=100,
        description="The form carries them along. They are edited as TOML.",
    )


class Draft(Body):
    """One of a recipe's two forms."""

    recipe: Toml | RecipeForm


class Fault(BaseModel):
    message: str
    place: int | Literal["epochs", "peeks"] | None = Field(
        default=None, description="A step's index, from 0, or another part of the form."
    )
    parameter: str | None = None
    line: int | None = Field(default=None, description="Of the TOML, from 1.")


class Check(BaseModel):
    """Without faults, the recipe in both of its forms."""

    faults: list[Fault]
    content: Recipe | None = None
    toml: str | None = None
    sentences: list[str | None] = []


class NewTries(Body):
    recording_ids: list[Name] | None = Field(
        default=None,
        min_length=1,
        max_length=20_000,
        description="By default all but those that need input.",
    )


class Try(BaseModel):
    """What a recipe gives for one recording under today's settings, or how far it has got."""

    recording_id: str
    status: Literal["queued", "running", "ready", "failed"]
    run_id: str | None = None
    message: str | None = None
    stage: str | None = None
    progress: float | None = None


class Application(Body):
    task_ids: list[Name] | None = Field(
        default=None, min_length=1, max_length=1000, description="By default all."
    )


class Applied(BaseModel):
    queued: int = Field(description="Recordings that are cleaned again.")
    reused: int = Field(description="Recordings that already had a run of this recipe.")
