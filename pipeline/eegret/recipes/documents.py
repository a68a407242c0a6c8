"""A recipe as a TOML document, which may state only how it differs from a parent."""

from typing import Any

import tomli_w
from pydantic import ValidationError

from eegret.analyses.definitions import Analysis
from eegret.analyses.parsing import parse_analyses
from eegret.epoching import Epoching
from eegret.errors import AnalysisError, RecipeError
from eegret.peeks import PeekSettings
from eegret.recipes.recipe import FIRST_STAGE, OWN_KEYS, Recipe, StepSettings
from eegret.values import lower_case
from eegret.wording import listing, problems, suggestion

Table = dict[str, Any]

_SETTINGS = [
    *Recipe.model_fields,
    "changes",
    "keep_until",
    *(f"epochs.{field}" for field in Epoching.model_fields),
    *(f"peeks.{field}" for field in PeekSettings.model_fields),
]


def from_document(document: Table, parent: Recipe | None) -> Recipe:
    """The steps have the parameters that were given, unchecked."""
    document = dict(document)
    _require_head_first(document)
    added, changes = _tables(document, "steps"), _tables(document, "changes")
    until = document.pop("keep_until", None)
    steps: list[StepSettings] = []
    if parent:
        last = len(parent.stages) if until is None else parent.stage_number(str(until))
        steps = [step for step in parent.steps if parent.stages.index(step.stage) <= last]
        document = _inherited(document, parent)
    elif changes or until is not None:
        raise RecipeError('There is no recipe to change. Name one first: extends = "faster".')
    elif not added:
        raise RecipeError("The recipe has no steps. Begin each one with a line [[steps]].")

    for number, table in enumerate(changes, start=1):
        _change(steps, table, f"Change {number}")
    place = len(steps)
    for number, table in enumerate(added, start=1):
        place = _insert(steps, table, place, f"Step {number}") + 1
    analyses = _analyses(document.get("analyses"), parent.analyses if parent else ())
    try:
        return Recipe.model_validate(document | {"steps": steps, "analyses": analyses})
    except ValidationError as error:
        raise RecipeError(problems(error, _SETTINGS)) from None


def recipe_toml(recipe: Recipe) -> str:
    """The whole recipe, with every parameter. It needs no parent."""
    head = recipe.model_dump(mode="json", exclude={"steps", "extends"}, exclude_none=True)
    parts = [tomli_w.dumps({key: value for key, value in head.items() if value})]
    stage = None
    for step in recipe.steps:
        table: Table = {"stage": step.stage} if step.stage != stage else {}
        table |= {"step": step.step} | ({} if step.enabled else {"enabled": False})
        table |= {k: "none" if value is None else value for k, value in step.parameters.items()}
        parts.append(f"[[steps]]\n{tomli_w.dumps(table)}")
        stage = step.stage
    return "\n".join(parts)


def _require_head_first(document: Table) -> None:
    """In TOML, a line below a heading in brackets belongs to that heading."""
    for value in document.values():
        for table in value if isinstance(value, list) else [value]:
            for key in ("extends", "keep_until"):
                if isinstance(table, dict) and key in table:
                    raise RecipeError(f"{key} must come before any line in brackets. Move it up.")


def _tables(document: Table, key: str) -> list[Table]:
    tables = document.pop(key, [])
    if not isinstance(tables, list):
        raise RecipeError(f"Begin each of the {key} with a line [[{key}]], in double brackets.")
    for number, table in enumerate(tables, start=1):
        if not isinstance(table, dict) or not isinstance(table.get("step"), str):
            raise RecipeError(
                f'{key[:-1].capitalize()} {number} has no name. Add a line like step = "notch".'
            )
    return [dict(table) for table in tables]


def _inherited(document: Table, parent: Recipe) -> Table:
    """A parent's title and description are not inherited, since they name a published method."""
    inherited = {"extends": parent.name, "min_channels": parent.min_channels} | document
    for key in ("epochs", "peeks"):
        if isinstance(own := document.get(key, {}), dict):
            inherited[key] = dict(getattr(parent, key)) | own
    return inherited


def _analyses(tables: Any, inherited: tuple[Analysis, ...]) -> tuple[Analysis, ...]:
    """One takes the place of the parent's of that name, and `analyses = []` drops them all."""
    if tables is None:
        return inherited
    try:
        own = parse_analyses(tables)
    except AnalysisError as error:
        raise RecipeError(str(error)) from None
    return own and tuple({analysis.stem: analysis for analysis in (*inherited, *own)}.values())


def _change(steps: list[StepSettings], table: Table, label: str) -> None:
    place = _find(steps, table.pop("step"), table.pop("stage", None), label)
    old = steps[place]
    given = {"step": old.step, "stage": old.stage, "enabled": old.enabled} | old.parameters | table
    steps[place] = _settings(given, label)


def _insert(steps: list[StepSettings], table: Table, place: int, label: str) -> int:
    """A step goes `before` or `after` the one that it names, or else after the last one added."""
    neighbour = place - 1
    if "before" in table and "after" in table:
        raise RecipeError(f"{label} has both before and after. Keep one of them.")
    for side, shift in (("before", 0), ("after", 1)):
        if side in table:
            stage, _, name = str(table.pop(side)).rpartition("/")
            neighbour = _find(steps, name, stage or None, label)
            place = neighbour + shift
    stage = steps[neighbour].stage if steps else FIRST_STAGE
    steps.insert(place, _settings({"stage": stage} | table, label))
    return place


def _find(steps: list[StepSettings], name: str, stage: Any, label: str) -> int:
    named = [i for i, step in enumerate(steps) if lower_case(step.step) == lower_case(name)]
    if not named:
        hint = suggestion(name, (step.step for step in steps))
        raise RecipeError(f"{label}: the recipe has no step {name}.{hint}")
    found = [i for i in named if stage is None or steps[i].stage == lower_case(stage)]
    if len(found) == 1:
        return found[0]
    stages = listing(steps[i].stage for i in named)
    if not found:
        raise RecipeError(f"{label}: {name} is not in the stage {stage}, but in {stages}.")
    if len({steps[i].stage for i in found}) == 1:
        raise RecipeError(f"{label}: one stage has {name} twice. Edit a whole copy of the recipe.")
    example = steps[named[-1]].stage
    how = f'stage = "{example}"' if label.startswith("Change") else f'"{example}/{name}"'
    raise RecipeError(f"{label}: {name} is in the stages {stages}. Say which, like {how}.")


def _settings(table: Table, label: str) -> StepSettings:
    own = {key: table.pop(key) for key in OWN_KEYS if key in table}
    try:
        return StepSettings(**own, parameters=table)
    except ValidationError as error:
        raise RecipeError(f"{label} ({own['step']}): {problems(error, ())}") from None
