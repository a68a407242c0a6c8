"""Every run is compared as the review that the caller sees leaves it."""

from fastapi import APIRouter

from eegret_server.accounts.access import AnyMember
from eegret_server.comparisons import of_recipes, of_runs
from eegret_server.comparisons.schemas import RecipeComparison, RunComparison, UsedRecipe
from eegret_server.dependencies import AppStore
from eegret_server.schemas import Items, Text

router = APIRouter(tags=["comparisons"])


@router.get("/recordings/{recording_id}/comparison")
def compare_runs(
    store: AppStore, caller: AnyMember, recording_id: Text, a: Text, b: Text
) -> RunComparison:
    """What differs between the runs with the ids `a` and `b`."""
    return of_runs.compare_runs(store, caller, recording_id, a, b)


@router.get("/studies/{study_id}/comparison")
def compare_recipes(
    store: AppStore, caller: AnyMember, study_id: Text, a: Text, b: Text
) -> RecipeComparison:
    """Each recording's quality figures under the recipes with the keys `a` and `b`."""
    return of_recipes.compare_recipes(store, caller, study_id, a, b)


@router.get("/studies/{study_id}/comparison/recipes")
def list_used_recipes(store: AppStore, caller: AnyMember, study_id: Text) -> Items[UsedRecipe]:
    """The recipes that have runs in this study, the most used first."""
    return of_recipes.list_used_recipes(store, caller, study_id)
