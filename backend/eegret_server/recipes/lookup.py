"""From a name to a recipe. Only built-in names and a study's own count: no path is opened."""

from eegret.recipes import builtin_recipes
from eegret.recipes.recipe import Recipe
from eegret.wording import suggestion
from eegret_server.errors import InvalidError
from eegret_server.recipes.models import RecipeRow
from eegret_server.studies.models import StudyRow


def own_row(study: StudyRow, name: str) -> RecipeRow | None:
    return next((row for row in study.recipes if row.name.casefold() == name.casefold()), None)


def find_recipe(study: StudyRow, name: str) -> Recipe | None:
    """The study's own come first, so a later version's built-in recipe cannot displace one."""
    row = own_row(study, name)
    return Recipe.model_validate(row.content) if row else builtin_recipes().get(name.lower())


def named_recipe(study: StudyRow, name: str) -> Recipe:
    if recipe := find_recipe(study, name):
        return recipe
    known = [*(row.name for row in study.recipes), *builtin_recipes()]
    raise InvalidError(f"There is no recipe “{name}”.{suggestion(name, known)}")
