from urllib.parse import quote

from fastapi import APIRouter, Response

from eegret.steps.documentation import Catalogue, describe_catalogue
from eegret_server.accounts.access import (
    AnyMember,
    Coordinating,
    SignedIn,
)
from eegret_server.dependencies import AppStore
from eegret_server.recipes import applying, checking, service, trying
from eegret_server.recipes.schemas import (
    Application,
    Applied,
    Check,
    Draft,
    NewTries,
    RecipeDetails,
    RecipeSummary,
    RecipeText,
    Try,
)
from eegret_server.schemas import Items, Text

router = APIRouter(tags=["recipes"])

RECIPE = "/studies/{study_id}/recipes/{name}"


@router.get("/steps")
def get_catalogue(caller: SignedIn) -> Catalogue:
    """Every step and setting that a recipe can hold, with their parameters."""
    return describe_catalogue()


@router.get("/recipes")
def list_builtin_recipes(caller: SignedIn) -> Items[RecipeSummary]:
    return service.list_builtin_recipes()


@router.get("/studies/{study_id}/recipes")
def list_recipes(store: AppStore, caller: AnyMember, study_id: Text) -> Items[RecipeSummary]:
    """The study's own recipes, and then the built-in ones."""
    return service.list_recipes(store, caller, study_id)


@router.post("/studies/{study_id}/recipes", status_code=201)
def create_recipe(
    store: AppStore, caller: Coordinating, study_id: Text, recipe: RecipeText
) -> RecipeDetails:
    """`extends` may name a built-in recipe or one of the study's, and never a file."""
    return service.create_recipe(store, caller, study_id, recipe)


@router.post("/studies/{study_id}/recipe-checks")
def check_recipe(store: AppStore, caller: Coordinating, study_id: Text, draft: Draft) -> Check:
    """Find a draft's faults, or turn it from a form into TOML and back. Nothing is saved."""
    return checking.check_draft(store, caller, study_id, draft)


@router.get(RECIPE)
def get_recipe(store: AppStore, caller: AnyMember, study_id: Text, name: Text) -> RecipeDetails:
    return service.get_recipe(store, caller, study_id, name)


@router.put(RECIPE)
def update_recipe(
    store: AppStore, caller: Coordinating, study_id: Text, name: Text, recipe: RecipeText
) -> RecipeDetails:
    """Change one of the study's recipes, unless a task, a try or a run uses it (409)."""
    return service.update_recipe(store, caller, study_id, name, recipe)


@router.delete(RECIPE, status_code=204)
def delete_recipe(store: AppStore, caller: Coordinating, study_id: Text, name: Text) -> None:
    """Delete a recipe and its runs, unless a task has it or a run is current or reviewed (409)."""
    service.delete_recipe(store, caller, study_id, name)


@router.get(f"{RECIPE}/recipe.toml", response_class=Response)
def download_recipe(store: AppStore, caller: AnyMember, study_id: Text, name: Text) -> Response:
    """The whole recipe, as `eegret run --recipe` takes it."""
    return Response(
        service.export_recipe(store, caller, study_id, name),
        media_type="application/toml",
        headers={"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}.toml"},
    )


@router.post(f"{RECIPE}/tries", status_code=202)
def start_tries(
    store: AppStore, caller: Coordinating, study_id: Text, name: Text, tries: NewTries
) -> Items[Try]:
    """Run the recipe on recordings that lack such a run. Their current runs stay current."""
    return trying.start_tries(store, caller, study_id, name, tries)


@router.get(f"{RECIPE}/tries")
def list_tries(store: AppStore, caller: Coordinating, study_id: Text, name: Text) -> Items[Try]:
    """Each recording that has a run of this recipe, or a try that is under way or failed."""
    return trying.list_tries(store, caller, study_id, name)


@router.delete(f"{RECIPE}/tries", status_code=204)
def stop_tries(store: AppStore, caller: Coordinating, study_id: Text, name: Text) -> None:
    """Cancel the tries that have not finished."""
    trying.stop_tries(store, caller, study_id, name)


@router.post(f"{RECIPE}/apply")
def apply_recipe(
    store: AppStore, caller: Coordinating, study_id: Text, name: Text, application: Application
) -> Applied:
    """Give tasks the recipe, and clean their recordings with it. Earlier runs and reviews stay."""
    return applying.apply_recipe(store, caller, study_id, name, application)
