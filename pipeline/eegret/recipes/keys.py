"""Telling whether two recipes do the same, also if different versions of Eegret made them."""

from functools import cache

from pydantic import JsonValue
from pydantic_core import to_jsonable_python

from eegret.recipes.recipe import Recipe, StepSettings
from eegret.values import lasting_sha256

_LABELS = {"name", "title", "description", "extends", "analyses"}


def recipe_key(recipe: Recipe) -> str:
    """A digest of what a recipe does, whatever it is called."""
    content = abridged(recipe).model_dump(mode="json", exclude=_LABELS, exclude_defaults=True)
    return lasting_sha256(content)[:16]


def abridged(recipe: Recipe) -> Recipe:
    """Without the parameters that have their defaults, as one does that was added since."""
    return recipe.model_copy(update={"steps": tuple(map(_abridged_step, recipe.steps))})


def _abridged_step(step: StepSettings) -> StepSettings:
    defaults = _defaults(step.step)
    stated = {k: v for k, v in step.parameters.items() if k not in defaults or v != defaults[k]}
    return step.model_copy(update={"parameters": stated})


@cache
def _defaults(name: str) -> dict[str, JsonValue]:
    """None for another package's step, which may change its defaults, or be removed."""
    # Imported here because steps know runs, and a run holds its recipe.
    from eegret.steps.catalogue import catalogue, package_of

    if not (step := catalogue().get(name)) or package_of(step):
        return {}
    return {
        parameter: to_jsonable_python(field.get_default(call_default_factory=True))
        for parameter, field in step.model_fields.items()
        if not field.is_required()
    }
