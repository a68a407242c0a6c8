"""The numbers of a recipe that can be swept, their grids, and the recipe with another value."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import tomli_w
from scipy.special import expit, logit

from eegret.decisions import Kind
from eegret.errors import RecipeError, TuningError
from eegret.recipes import complete, recipe_toml
from eegret.recipes.recipe import Recipe
from eegret.steps.building import build_steps
from eegret.steps.documentation import Parameter, describe_catalogue
from eegret.steps.step import Detector, Repair
from eegret.tuning.plantings import usual_kinds
from eegret.values import Value
from eegret.wording import listing, suggestion

MAX_VALUES = 50
_STEPS = np.arange(-5, 6)
_ENDS = ("low", "high")
_REPAIRED: tuple[Kind, ...] = ("component", "cell", "stretch")


class Knob(Value):
    """One number of one detector in a recipe."""

    number: int
    """The step's place in the recipe, from 1."""
    step: str
    title: str
    judges: Kind
    parameter: str
    """The ends of a pair are `NAME.low` and `NAME.high`."""
    label: str
    unit: str | None
    meaning: str
    is_integer: bool
    current: float | None
    grid: tuple[float, ...]
    """The values that are tried unless others are given."""
    planted: tuple[str, ...]
    """The kinds of artefact that are planted unless others are given."""


def knobs(recipe: Recipe) -> list[Knob]:
    """Those of every enabled detector that rejects something."""
    described = {step.name: step.parameters for step in describe_catalogue().steps}
    return [
        knob
        for number, step in enumerate(build_steps(recipe.steps), start=1)
        if isinstance(step, Detector) and step.criteria and recipe.steps[number - 1].enabled
        for parameter in described[step.name]
        if parameter.type in ("number", "integer") and parameter.name != "seed"
        for knob in _knobs_of(step, number, parameter)
    ]


def find_knob(recipe: Recipe, step: str | int, parameter: str | None) -> Knob:
    """`step` is a name, or a place from 1. A step with one number needs no `parameter`."""
    known, typed = knobs(recipe), str(step).strip().lower()
    own = [knob for knob in known if typed in (knob.step, str(knob.number))]
    if not own:
        hint = suggestion(typed, (knob.step for knob in known))
        raise TuningError(
            f"The recipe {recipe.name} has no step {step} that rejects by a number.{hint}"
        )
    if len(places := sorted({knob.number for knob in own})) > 1:
        raise TuningError(
            f"The recipe {recipe.name} has {typed} as its steps {listing(map(str, places))}. "
            "Give one of those numbers in place of the name."
        )
    by_name = {knob.parameter: knob for knob in own}
    if parameter is None and len(own) == 1:
        return own[0]
    if parameter is None:
        raise TuningError(f"Name one parameter of {own[0].step}: {listing(by_name, most=20)}.")
    if found := by_name.get(parameter.strip().lower()):
        return found
    raise TuningError(f"{own[0].step} has no number {parameter}.{suggestion(parameter, by_name)}")


def values_for(recipe: Recipe, knob: Knob, given: Sequence[float] | None) -> list[float]:
    """In order, and with the recipe's own value, against which the others are judged."""
    own = [] if knob.current is None else [knob.current]
    values = sorted({*(knob.grid if given is None else given), *own})
    if not 2 <= len(values) <= MAX_VALUES:
        raise TuningError(
            f"A sweep takes 2 to {MAX_VALUES} values, the recipe's own among them, not "
            f"{len(values)}. Give other values for {knob.parameter}."
        )
    for value in values:
        with_value(recipe, knob, value)
    return values


def allows(recipe: Recipe, knob: Knob, value: float) -> bool:
    try:
        with_value(recipe, knob, value)
    except RecipeError:
        return False
    return True


def with_value(recipe: Recipe, knob: Knob, value: float) -> Recipe:
    parameters = recipe.steps[knob.number - 1].parameters
    return complete(_with_step(recipe, knob, parameters=parameters | _change(recipe, knob, value)))


def switched_off(recipe: Recipe, knob: Knob) -> Recipe:
    return _with_step(recipe, knob, enabled=False)


def cut_after(recipe: Recipe, knob: Knob) -> Recipe:
    """The steps up to the swept one, and the repairs without which no recipe is valid."""
    parameters = recipe.steps[knob.number - 1].parameters | {"advisory": False}
    recipe = _with_step(recipe, knob, parameters=parameters)
    kept, unrepaired = [], set[Kind]()
    pairs = zip(recipe.steps, build_steps(recipe.steps), strict=True)
    for number, (settings, step) in enumerate(pairs, start=1):
        repairs = set(step.repairs if isinstance(step, Repair) and settings.enabled else ())
        if number <= knob.number or repairs & unrepaired:
            kept.append(settings)
            unrepaired -= repairs
            if isinstance(step, Detector) and step.judges in _REPAIRED and settings.enabled:
                unrepaired.add(step.judges)
    peeks = recipe.peeks.model_copy(update={"count": 0})
    return recipe.model_copy(update={"steps": tuple(kept), "peeks": peeks, "unfinished": True})


def tuned_toml(recipe: Recipe, knob: Knob, value: float, *, extends: str | None) -> str:
    """The recipe with this value, as a change to `extends`. It is written whole without a
    parent, and where one stage has the step twice, since a change could not say which."""
    head = {
        "title": f"{recipe.name}, tuned",
        "description": f"{recipe.name} with {knob.parameter} of {knob.step} set to {value:g}, "
        "the best value on artefacts that were planted in one recording.",
    }
    stage = recipe.steps[knob.number - 1].stage
    twins = [step.stage for step in recipe.steps if step.step == knob.step]
    if extends is None or twins.count(stage) > 1:
        named = head | {"name": f"{recipe.name} tuned"}
        return recipe_toml(with_value(recipe, knob, value).model_copy(update=named))
    change = {"step": knob.step} | ({"stage": stage} if len(twins) > 1 else {})
    change |= _change(recipe, knob, value)
    return f"{tomli_w.dumps({'extends': extends} | head)}\n[[changes]]\n{tomli_w.dumps(change)}"


def _with_step(recipe: Recipe, knob: Knob, **changes: object) -> Recipe:
    steps = list(recipe.steps)
    steps[knob.number - 1] = steps[knob.number - 1].model_copy(update=changes)
    return recipe.model_copy(update={"steps": tuple(steps)})


def _change(recipe: Recipe, knob: Knob, value: float) -> dict[str, Any]:
    name, _, end = knob.parameter.partition(".")
    old = recipe.steps[knob.number - 1].parameters[name]
    if isinstance(old, list):
        return {name: [value if side == end else one for side, one in zip(_ENDS, old, strict=True)]}
    return {name: int(value) if knob.is_integer and float(value).is_integer() else value}


def _knobs_of(step: Detector, number: int, parameter: Parameter) -> Iterator[Knob]:
    setting = getattr(step, parameter.name)
    if parameter.is_list and (parameter.length != len(_ENDS) or setting is None):
        return
    ends = _ENDS if parameter.is_list else ("",)
    for end, current in zip(ends, setting if parameter.is_list else [setting], strict=True):
        grid = []
        for value in _candidates(step, parameter, current):
            tried = [value if side == end else setting[n] for n, side in enumerate(ends)]
            if _is_valid(step, parameter.name, tried if end else value):
                grid.append(value)
        yield Knob(
            number=number,
            step=step.name,
            title=step.title,
            judges=step.judges,
            parameter=f"{parameter.name}.{end}" if end else parameter.name,
            label=f"{parameter.label}, {end} end" if end else parameter.label,
            unit=parameter.unit,
            meaning=parameter.meaning,
            is_integer=parameter.type == "integer",
            current=current,
            grid=tuple(grid),
            planted=usual_kinds(step, parameter.name),
        )


def _candidates(step: Detector, parameter: Parameter, current: float | None) -> list[float]:
    """From a third of the value to three times it; shares and decibels on their own scales."""
    limits = type(step).model_fields[parameter.name].metadata
    low = max((getattr(one, "ge", -math.inf) for one in limits), default=-math.inf)
    high = min((getattr(one, "le", math.inf) for one in limits), default=math.inf)
    is_share = high == 1 or any(getattr(one, "lt", None) == 1 for one in limits)
    middle = current or parameter.default
    middle = middle if middle and isinstance(middle, int | float) else 1.0
    if parameter.unit == "dB":
        spread = (current or 0) + 6.0 * _STEPS
    elif is_share:
        spread = expit(logit(np.clip(middle, 0.001, 0.9)) + 0.6 * _STEPS)
    else:
        spread = middle * 2 ** (_STEPS / 3)
    is_whole = parameter.type == "integer" or parameter.unit == "dB"
    rounded = [round(one) if is_whole else float(f"{one:.2g}") for one in spread[_STEPS != 0]]
    own = middle if current is None else current
    return sorted({*np.clip(rounded, low, high).astype(float).tolist(), float(own)})


def _is_valid(step: Detector, name: str, value: object) -> bool:
    try:
        type(step).model_validate(dict(step) | {name: value})
    except ValueError:
        return False
    return True
