"""A recipe as data. It names its steps, so a stored run opens without their code."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, JsonValue, ValidationError

from eegret.conditions import Condition
from eegret.epoching import Epoching
from eegret.errors import RecipeError
from eegret.values import Value
from eegret.wording import problems


class StepSettings(Value):
    step: str
    enabled: bool = True
    parameters: dict[str, JsonValue] = Field(default_factory=dict)
    """All of them, defaults included."""


class Recipe(Value):
    name: str = Field(min_length=1)
    title: str = ""
    description: str = ""
    min_channels: int | None = None
    """The method is meant for at least this many scalp channels. Fewer give a warning."""
    epochs: Epoching = Epoching()
    steps: tuple[StepSettings, ...] = Field(min_length=1)

    def with_epochs(
        self,
        events: Sequence[str] | None = None,
        tmin_s: float | None = None,
        tmax_s: float | None = None,
        conditions: Sequence[Condition] | None = None,
        condition_column: str | None = None,
    ) -> Self:
        """A copy that cuts epochs around `events`. What is not given stays the recipe's own."""
        given = [events] if isinstance(events, str) else events or ()
        names = tuple(dict.fromkeys(filter(None, map(str.strip, given))))
        window = {key: s for key, s in (("tmin_s", tmin_s), ("tmax_s", tmax_s)) if s is not None}
        changes: dict[str, object] = {**window}
        if names or conditions:
            changes |= {"events": names, "conditions": tuple(conditions or ())}
        elif window and not self.epochs.all_conditions:
            raise RecipeError("An epoch's start and end count from an event. Name the events too.")
        if condition_column:
            changes["condition_column"] = condition_column
        try:
            epochs = Epoching.model_validate(dict(self.epochs) | changes)
        except ValidationError as error:
            raise RecipeError(
                problems(error, ()) + " Times are in seconds." * bool(window)
            ) from None
        return self.model_copy(update={"epochs": epochs})
