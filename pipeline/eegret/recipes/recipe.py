"""A recipe as data. It names its steps, so a stored run opens without their code."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Annotated, Self
from unicodedata import normalize

from pydantic import AfterValidator, Field, JsonValue, ValidationError, model_validator

from eegret.analyses.definitions import Analysis, require_distinct
from eegret.conditions import Condition
from eegret.epoching import Epoching
from eegret.errors import RecipeError
from eegret.peeks import RECORDED, PeekSettings
from eegret.values import Value
from eegret.wording import problems, suggestion

FIRST_STAGE = "main"
"""The stage of the steps before any that names one."""
OWN_KEYS = ("step", "stage", "enabled")
"""The keys of a step's table that are no parameters."""


def plain_stage(typed: str) -> str:
    """A stage's name as recipes hold it."""
    return " ".join(normalize("NFKC", typed).lower().split())


def _stage_name(typed: str) -> str:
    """A stage's name becomes part of a file's."""
    name = plain_stage(typed)
    if not re.fullmatch(r"\w[\w -]{0,39}", name) or name == RECORDED:
        raise ValueError(f"Give up to 40 letters, digits, spaces or dashes, other than {RECORDED}")
    return name


class StepSettings(Value):
    step: str
    stage: Annotated[str, AfterValidator(_stage_name)] = FIRST_STAGE
    enabled: bool = True
    parameters: dict[str, JsonValue] = Field(default_factory=dict)
    """All of them, defaults included."""


class Recipe(Value):
    name: str = Field(min_length=1)
    title: str = ""
    description: str = ""
    extends: str | None = None
    """The recipe that this one was made from. All of its steps are spelt out here."""
    min_channels: int | None = None
    """The method is meant for at least this many scalp channels. Fewer give a warning."""
    epochs: Epoching = Epoching()
    peeks: PeekSettings = PeekSettings()
    steps: tuple[StepSettings, ...] = Field(min_length=1, max_length=200)
    unfinished: bool = False
    """It stops after a stage of a longer recipe, so its result gets no final reference."""
    analyses: tuple[Analysis, ...] = ()
    """What is computed from the cleaned recordings. They are no part of a cleaning or its run."""

    @model_validator(mode="after")
    def _analyses_have_their_own_names(self) -> Self:
        require_distinct("analysis", [analysis.stem for analysis in self.analyses])
        return self

    @model_validator(mode="after")
    def _stages_are_unbroken(self) -> Self:
        stages = [stage for stage, _ in groupby(step.stage for step in self.steps)]
        for stage in stages:
            if stages.count(stage) > 1:
                raise ValueError(f"The stage {stage} comes twice. Give one of them another name.")
        return self

    @property
    def stages(self) -> list[str]:
        return list(dict.fromkeys(step.stage for step in self.steps))

    def stage_number(self, typed: str) -> int:
        """A stage's place in `stages`, from 0."""
        name = plain_stage(typed)
        if name not in self.stages:
            hint = suggestion(typed, self.stages)
            raise RecipeError(f"The recipe {self.name} has no stage {typed}.{hint}")
        return self.stages.index(name)

    def between(self, from_stage: str | None = None, until_stage: str | None = None) -> Self:
        """What a run carries out: these stages and those between them, and no analyses."""
        # Imported here because steps know runs, and a run holds its recipe.
        from eegret.recipes.stages import steps_between

        if from_stage is None and until_stage is None:
            return self.model_copy(update={"analyses": ()})
        first = 0 if from_stage is None else self.stage_number(from_stage)
        last = len(self.stages) - 1 if until_stage is None else self.stage_number(until_stage)
        unfinished = self.unfinished or until_stage is not None
        steps = steps_between(self, first, last)
        return self.model_copy(update={"steps": steps, "unfinished": unfinished, "analyses": ()})

    def with_epochs(
        self,
        events: Sequence[str | int] | None = None,
        tmin_s: float | None = None,
        tmax_s: float | None = None,
        conditions: Sequence[Condition] | None = None,
        condition_column: str | None = None,
    ) -> Self:
        """A copy that cuts epochs around `events`. What is not given stays the recipe's own."""
        given = () if events is None else [events] if isinstance(events, str) else events
        names = tuple(dict.fromkeys(filter(None, (str(event).strip() for event in given))))
        window = {key: s for key, s in (("tmin_s", tmin_s), ("tmax_s", tmax_s)) if s is not None}
        changes: dict[str, object] = {**window}
        if names or conditions:
            changes |= {"events": names, "conditions": tuple(conditions or ())}
        elif window and not self.epochs.all_conditions:
            raise RecipeError("An epoch's start and end count from an event. Name the events too.")
        if window and isinstance(baseline := self.epochs.baseline_s, tuple):
            # A recipe's baseline gives way to a window that the person chose.
            first = max(baseline[0], window.get("tmin_s", self.epochs.tmin_s))
            last = min(baseline[1], window.get("tmax_s", self.epochs.tmax_s))
            changes["baseline_s"] = (first, last) if first < last else "prestimulus"
        if condition_column:
            changes["condition_column"] = condition_column
        try:
            epochs = Epoching.model_validate(dict(self.epochs) | changes)
        except ValidationError as error:
            raise RecipeError(
                problems(error, ()) + " Times are in seconds." * bool(window)
            ) from None
        return self.model_copy(update={"epochs": epochs})
