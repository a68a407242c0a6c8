"""The built-in recipes, and the loader of anyone's."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from eegret.epoching import Epoching
from eegret.errors import RecipeError
from eegret.recipes.recipe import Recipe, StepSettings
from eegret.text import parse_toml, read_text
from eegret.wording import listing, problems

DEFAULT_RECIPE = "app"


def builtin_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


@cache
def builtin_recipes() -> dict[str, Recipe]:
    return {name: parse_recipe(read_text(path), name) for name, path in builtin_files().items()}


def load_recipe(name_or_path: str | Path) -> Recipe:
    """A built-in recipe by its name, or the recipe in a TOML file."""
    if (name := str(name_or_path).strip().lower()) in builtin_files():
        return builtin_recipes()[name]
    path = Path(name_or_path)
    try:
        return parse_recipe(read_text(path), path.stem)
    except OSError:
        raise RecipeError(
            f"There is no recipe named {name_or_path}, and no such file to read. "
            f"Give a TOML file, or one of: {listing(builtin_files())}."
        ) from None
    except RecipeError as error:
        raise RecipeError(f"{path.name}: {error}") from None


def parse_recipe(text: str, name: str) -> Recipe:
    """Check a TOML document, and fill in every default. `name` serves if it states none."""
    # Imported here because steps know runs, and a run holds its recipe.
    from eegret.steps.catalogue import build_steps

    try:
        document = parse_toml(text)
    except tomllib.TOMLDecodeError as error:
        raise RecipeError(f"This is not valid TOML: {error}. Text needs quotes.") from None
    tables = document.pop("steps", None)
    if not tables or not isinstance(tables, list):
        raise RecipeError("The recipe has no steps. Begin each one with a line [[steps]].")
    settings = [_settings(table, number) for number, table in enumerate(tables, start=1)]
    complete = [
        given.model_copy(update={"step": step.name, "parameters": step.model_dump(mode="json")})
        for given, step in zip(settings, build_steps(settings), strict=True)
    ]
    try:
        return Recipe.model_validate({"name": name} | document | {"steps": complete})
    except ValidationError as error:
        known = [*Recipe.model_fields, *(f"epochs.{field}" for field in Epoching.model_fields)]
        raise RecipeError(problems(error, known)) from None


def _settings(table: Any, number: int) -> StepSettings:
    if not isinstance(table, dict) or "step" not in table:
        raise RecipeError(f'Step {number} has no name. Add a line like step = "highpass".')
    own = {key: table.pop(key) for key in ("step", "enabled") if key in table}
    try:
        return StepSettings(**own, parameters=table)
    except ValidationError as error:
        raise RecipeError(f"Step {number}: {problems(error, ())}") from None
