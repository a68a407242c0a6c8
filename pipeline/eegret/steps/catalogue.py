"""Every step by its name, and the rules for their order."""

import pkgutil
from collections.abc import Sequence
from functools import cache
from importlib import import_module

from pydantic import ValidationError

from eegret import steps
from eegret.errors import RecipeError
from eegret.recipes.recipe import StepSettings
from eegret.steps.step import Decomposer, Detector, Repair, Step, Transform
from eegret.wording import problems, suggestion


@cache
def catalogue() -> dict[str, type[Step]]:
    found = pkgutil.walk_packages(steps.__path__, "eegret.steps.")
    modules = (import_module(module.name) for module in found)
    return {
        member.name: member
        for module in modules
        for member in vars(module).values()
        if isinstance(member, type) and issubclass(member, Step) and "name" in vars(member)
    }


def build_steps(settings: Sequence[StepSettings]) -> list[Step]:
    """The steps of a recipe, disabled ones too, or a `RecipeError` that names the wrong one."""
    built = [_build(given, number) for number, given in enumerate(settings, start=1)]
    enabled = {n: step for n, step in enumerate(built, start=1) if settings[n - 1].enabled}
    for number, step in enabled.items():
        earlier = [other for n, other in enabled.items() if n < number]
        later = [other for n, other in enabled.items() if n > number]
        if complaint := _misplacement(step, earlier, later):
            raise RecipeError(f"Step {number} ({step.name}) {complaint}")
    return built


def _build(given: StepSettings, number: int) -> Step:
    step = catalogue().get(given.step.strip().lower())
    if step is None:
        hint = suggestion(given.step, catalogue())
        raise RecipeError(f"Step {number}: there is no step named {given.step}.{hint}")
    try:
        return step.model_validate(given.parameters)
    except ValidationError as error:
        complaint = problems(error, [*step.model_fields, "enabled"])
        raise RecipeError(f"Step {number} ({step.name}): {complaint}") from None


def _misplacement(step: Step, earlier: list[Step], later: list[Step]) -> str | None:
    fitted = any(isinstance(other, Decomposer) for other in earlier)
    if step.needs_decomposition and not fitted:
        return "needs components. Put a decomposition such as sobi before it."
    if isinstance(step, Transform) and not step.linear:
        for other in earlier:
            if isinstance(other, Repair | Decomposer):
                return (
                    f"depends on the data, so it could not follow a reviewer's changes to "
                    f"{other.name}. Move it before that step."
                )
    if isinstance(step, Detector) and step.judges in ("component", "cell"):
        for other in later:
            if isinstance(other, Repair) and other.repairs == step.judges:
                return None
            if isinstance(other, Decomposer) and step.judges == "component":
                break
        repair = "remove_components" if step.judges == "component" else "interpolate_cells"
        return f"rejects {step.judges}s that nothing repairs. Put {repair} after it."
    return None
