"""From a recipe's settings to steps, and the rules for their order."""

from collections.abc import Sequence
from types import NoneType
from typing import Any, get_args, get_origin

from pydantic import ValidationError

from eegret.errors import RecipeError
from eegret.recipes.recipe import OWN_KEYS, StepSettings
from eegret.steps.catalogue import catalogue
from eegret.steps.step import Decomposer, Detector, Repair, Reshape, Step, Transform
from eegret.values import lower_case
from eegret.wording import problems, suggestion

_REPAIRS = {"component": "remove_components", "cell": "interpolate_cells", "stretch": "inpaint"}


def build_steps(settings: Sequence[StepSettings]) -> list[Step]:
    """The steps of a recipe, disabled ones too, or a `RecipeError` that names the wrong one."""
    built = [_build(given, number) for number, given in enumerate(settings, start=1)]
    enabled = {n: step for n, step in enumerate(built, start=1) if settings[n - 1].enabled}
    for number, step in enabled.items():
        earlier = [other for n, other in enabled.items() if n < number]
        later = [other for n, other in enabled.items() if n > number]
        if complaint := _too_late(step, earlier) or _too_early(step, earlier, later):
            raise RecipeError(f"Step {number} ({step.name}) {complaint}")
    return built


def _build(given: StepSettings, number: int) -> Step:
    step = catalogue().get(given.step.strip().lower())
    if step is None:
        hint = suggestion(given.step, catalogue())
        raise RecipeError(f"Step {number}: there is no step named {given.step}.{hint}")
    fields = step.model_fields
    parameters = {
        name: _as_meant(value, fields[name].annotation) if name in fields else value
        for name, value in given.parameters.items()
    }
    try:
        return step.model_validate(parameters)
    except ValidationError as error:
        complaint = problems(error, [*fields, *OWN_KEYS])
        raise RecipeError(f"Step {number} ({step.name}): {complaint}") from None


def _as_meant(value: Any, annotation: Any) -> Any:
    """TOML has no null, and people write one name without brackets, or a choice in capitals."""
    options = get_args(annotation)
    if NoneType in options and lower_case(value) == "none":
        return None
    if get_origin(annotation) is tuple and options[-1] is ...:
        items = value if isinstance(value, list | tuple) else [value]
        return [_as_meant(item, options[0]) for item in items]
    return lower_case(value) if lower_case(value) in options else value


def _too_late(step: Step, earlier: list[Step]) -> str | None:
    for other in earlier:
        if isinstance(step, Reshape) and not isinstance(other, Reshape):
            return f"acts while the recording is read. Move it before {other.name}."
        if isinstance(other, Repair) and other.is_last:
            return f"needs volts, which {other.name} does not leave. Move it before that step."
        if not isinstance(step, Transform):
            continue
        if not step.linear and isinstance(other, Repair | Decomposer):
            return (
                f"depends on the data, so it could not follow a reviewer's changes to "
                f"{other.name}. Move it before that step."
            )
        if not step.on_copy and isinstance(other, Repair) and other.is_local:
            return f"would smear what {other.name} repairs over time. Move it before that step."
    return None


def _too_early(step: Step, earlier: list[Step], later: list[Step]) -> str | None:
    if step.needs_decomposition and not any(isinstance(other, Decomposer) for other in earlier):
        return "needs components. Put a decomposition such as picard before it."
    if isinstance(step, Detector) and step.judges in _REPAIRS:
        for other in later:
            if isinstance(other, Repair) and step.judges in other.repairs:
                return None
            if isinstance(other, Decomposer) and step.judges == "component":
                break
        plural = "stretches" if step.judges == "stretch" else f"{step.judges}s"
        return f"rejects {plural} that nothing repairs. Put {_REPAIRS[step.judges]} after it."
    return None
