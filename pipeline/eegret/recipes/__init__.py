"""The built-in recipes, and the loader of anyone's."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from eegret.errors import ReadError, RecipeError
from eegret.recipes.documents import from_document, recipe_toml
from eegret.recipes.recipe import Recipe
from eegret.text import parse_toml, read_text
from eegret.wording import listing, suggestion

__all__ = [
    "DEFAULT_RECIPE",
    "builtin_files",
    "builtin_recipes",
    "complete",
    "load_recipe",
    "parse_recipe",
    "recipe_toml",
]

DEFAULT_RECIPE = "auto"

Parents = Callable[[str], Recipe | None]


def builtin_files() -> dict[str, Path]:
    """The default comes first, so it heads every list."""
    paths = Path(__file__).parent.glob("*.toml")
    return {p.stem: p for p in sorted(paths, key=lambda p: (p.stem != DEFAULT_RECIPE, p.stem))}


def builtin_recipes() -> dict[str, Recipe]:
    return {name: _builtin(name) for name in builtin_files()}


def load_recipe(name_or_path: str | Path) -> Recipe:
    """A built-in recipe by its name, or the recipe in a TOML file."""
    if (name := str(name_or_path).strip().lower()) in builtin_files():
        return _builtin(name)
    try:
        return _from_file(Path(name_or_path), ())
    except OSError:
        hint = suggestion(name, builtin_files())
        raise RecipeError(
            f"There is no recipe named {name_or_path}, and no such file to read."
            + hint * hint.endswith("?")
            + f" Give a TOML file, or one of: {listing(builtin_files(), most=20)}."
        ) from None


def parse_recipe(text: str, name: str, parents: Parents | None = None) -> Recipe:
    """Check a TOML document, and fill in every default. `name` serves if it states none.

    What it extends is sought by `parents`, and then among the built-in recipes.
    """
    try:
        document = parse_toml(text)
    except tomllib.TOMLDecodeError as error:
        raise RecipeError(f"This is not valid TOML: {error}. Text needs quotes.") from None
    except ReadError as error:
        raise RecipeError(str(error)) from None
    parent = None
    if (extends := document.pop("extends", None)) is not None:
        if not isinstance(extends, str):
            raise RecipeError('A recipe extends one other. Name it like extends = "faster".')
        parent = parents(extends) if parents else None
        if parent is None and extends.strip().lower() not in builtin_files():
            hint = suggestion(extends, builtin_files())
            raise RecipeError(f"There is no recipe {extends} to extend.{hint}")
        parent = parent or _builtin(extends.strip().lower())
    return complete(from_document({"name": name} | document, parent))


def complete(recipe: Recipe) -> Recipe:
    """With every parameter of every step, or a `RecipeError` that names the wrong step."""
    # Imported here because steps know runs, and a run holds its recipe.
    from eegret.steps.building import build_steps

    steps = tuple(
        given.model_copy(update={"step": step.name, "parameters": step.model_dump(mode="json")})
        for given, step in zip(recipe.steps, build_steps(recipe.steps), strict=True)
    )
    return recipe.model_copy(update={"steps": steps})


@cache
def _builtin(name: str) -> Recipe:
    return parse_recipe(read_text(builtin_files()[name]), name)


def _from_file(path: Path, children: tuple[Path, ...]) -> Recipe:
    def beside(name: str) -> Recipe | None:
        if name.strip().lower() in builtin_files():
            return None
        for file in (path.parent / name, path.parent / f"{name}.toml"):
            if file.is_file():
                return _from_file(file, (*children, path.resolve()))
        return None

    if path.resolve() in children:
        raise RecipeError(f"{path.name} extends itself. Let it extend another recipe.")
    try:
        return parse_recipe(read_text(path), path.stem, beside)
    except RecipeError as error:
        raise RecipeError(f"{path.name}: {error}") from None
