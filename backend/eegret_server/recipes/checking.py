"""Checking a recipe as it is being edited, and saying where each fault lies."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from eegret.engine.stepping import methods_sentence
from eegret.errors import RecipeError
from eegret.recipes import complete, parse_recipe, recipe_toml
from eegret.recipes.recipe import Recipe, StepSettings
from eegret.steps.catalogue import catalogue
from eegret.wording import ambiguity
from eegret_server.accounts.callers import Caller
from eegret_server.recipes.lookup import find_recipe
from eegret_server.recipes.schemas import Check, Draft, Fault, FormStep, RecipeForm
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_UNNAMED = "draft"


def check_draft(store: Store, caller: Caller, study_id: str, draft: Draft) -> Check:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        if isinstance(draft.recipe, str):
            return _check_text(study, draft.recipe)
    return _check_form(draft.recipe)


def read_recipe(study: StudyRow, text: str, name: str) -> Recipe:
    """The recipe in a text, under this name. It can extend only what `find_recipe` finds."""
    recipe = parse_recipe(text, name, parents=partial(find_recipe, study))
    if recipe.unfinished:
        raise RecipeError("A study's recipe must finish its cleaning. Remove `unfinished = true`.")
    return recipe.model_copy(update={"name": name})


def editor_toml(recipe: Recipe) -> str:
    """The whole recipe but for its name, which the editor keeps apart."""
    return re.sub(r"(?m)^name = .*\n", "", recipe_toml(recipe), count=1)


def sentence(settings: StepSettings | FormStep) -> str | None:
    """None if the step's parameters are wrong, or its package is no longer installed."""
    with suppress(KeyError, ValidationError):
        return methods_sentence(catalogue()[settings.step].model_validate(settings.parameters))
    return None


def _check_text(study: StudyRow, text: str) -> Check:
    try:
        recipe = read_recipe(study, text, _UNNAMED)
    except RecipeError as error:
        return Check(faults=[Fault(message=str(error), line=_line_of(str(error), text))])
    return Check(faults=[], content=recipe, toml=text, sentences=list(map(sentence, recipe.steps)))


def _check_form(form: RecipeForm) -> Check:
    sentences = list(map(sentence, form.steps))
    faults = list(_step_faults(form.steps))
    if not form.steps:
        return Check(faults=[Fault(message="The recipe has no steps. Add one.")])
    try:
        recipe = Recipe.model_validate(form.model_dump() | {"name": _UNNAMED})
        if not faults:
            recipe = complete(recipe)
            return Check(faults=[], content=recipe, toml=editor_toml(recipe), sentences=sentences)
    except ValidationError as error:
        for problem in error.errors():
            match problem["loc"]:
                case ("epochs" | "peeks" as section, *path):
                    faults.append(_fault(problem, section, path))
                case ("steps", _, "stage"):
                    faults.append(_fault(problem, None, ["A stage's name"]))
                case other:
                    faults.append(_fault(problem, None, other))
    except RecipeError as error:
        number = _step_number(str(error))
        faults.append(Fault(message=str(error), place=number and number - 1))
    # A value that fits no member of a union has a complaint from each.
    first = {(fault.place, fault.parameter): fault for fault in reversed(faults)}
    return Check(faults=list(reversed(first.values())), sentences=sentences)


def _step_faults(steps: list[FormStep]) -> Iterator[Fault]:
    for index, settings in enumerate(steps):
        try:
            if step := catalogue().get(settings.step):
                step.model_validate(settings.parameters)
        except ValidationError as error:
            yield from (_fault(problem, index, problem["loc"]) for problem in error.errors())


def _fault(
    problem: ErrorDetails,
    place: int | Literal["epochs", "peeks"] | None,
    path: Sequence[int | str],
) -> Fault:
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "It should", 1)
    if problem["type"] == "missing" or problem["input"] in (None, "", []):
        message = "It needs a value"
    elif isinstance(problem["input"], str):
        message = ambiguity(problem["input"]) or message
    parameter = str(path[0]) if path else None
    return Fault(message=f"{message.rstrip('.')}.", place=place, parameter=parameter)


def _step_number(message: str) -> int | None:
    found = re.match(r"Step (\d+)", message)
    return int(found[1]) if found else None


def _line_of(message: str, text: str) -> int | None:
    """The line that a message is about, where that can be told."""
    if stated := re.search(r"\(at line (\d+)", message):
        return int(stated[1])
    lines = list(enumerate((line.partition("#")[0] for line in text.split("\n")), start=1))
    starts = [number for number, line in lines if line.strip() == "[[steps]]"]
    step, start = _step_number(message), None
    # A recipe that extends another counts its parent's steps too.
    if step and step <= len(starts) and not re.search(r"(?mi)^\s*extends\s*=", text):
        start = starts[step - 1]
    if unknown := re.search(r"no (?:setting|step named|step|recipe) (?:\w+\.)?(\w+)", message):
        word = re.compile(rf"\b{unknown[1]}\b", re.IGNORECASE)
        return next((n for n, line in lines[start or 0 :] if word.search(line)), start)
    return start
