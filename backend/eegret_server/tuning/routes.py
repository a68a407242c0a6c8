from fastapi import APIRouter, Response

from eegret_server.accounts.access import (
    Coordinating,
)
from eegret_server.attachments import saved_as
from eegret_server.dependencies import AppStore
from eegret_server.recipes.schemas import RecipeDetails
from eegret_server.schemas import Items, Text
from eegret_server.tuning import service, starting
from eegret_server.tuning.schemas import NewTuning, Tunables, Tuning, TuningDetails

router = APIRouter(tags=["tuning"])

TUNING = "/tunings/{tuning_id}"


@router.get("/studies/{study_id}/recipes/{name}/tunables")
def get_tunables(store: AppStore, caller: Coordinating, study_id: Text, name: Text) -> Tunables:
    """The recipe's numbers that can be swept, each with its usual grid and artefacts."""
    return starting.get_tunables(store, caller, study_id, name)


@router.post("/recordings/{recording_id}/tunings", status_code=202)
def start_tuning(
    store: AppStore, caller: Coordinating, recording_id: Text, new: NewTuning
) -> Tuning:
    """Queue a sweep or a ranking. The recording's status and runs stay as they are."""
    return starting.start_tuning(store, caller, recording_id, new)


@router.get("/studies/{study_id}/tunings")
def list_tunings(store: AppStore, caller: Coordinating, study_id: Text) -> Items[Tuning]:
    """The newest first."""
    return service.list_tunings(store, caller, study_id)


@router.get(f"{TUNING}/table.csv", response_class=Response)
def download_tuning_table(store: AppStore, caller: Coordinating, tuning_id: Text) -> Response:
    """The whole curve, or the ranking, as `eegret tune` writes it."""
    return _download(service.export_table(store, caller, tuning_id), "text/csv", "tuning.csv")


@router.get(f"{TUNING}/report.html", response_class=Response)
def download_tuning_page(store: AppStore, caller: Coordinating, tuning_id: Text) -> Response:
    return _download(service.export_page(store, caller, tuning_id), "text/html", "tuning.html")


@router.post(f"{TUNING}/recipe")
def save_best_value(store: AppStore, caller: Coordinating, tuning_id: Text) -> RecipeDetails:
    """Give the study a recipe with a sweep's best value, unless it has one already."""
    return service.save_best(store, caller, tuning_id)


@router.get(TUNING)
def get_tuning(store: AppStore, caller: Coordinating, tuning_id: Text) -> TuningDetails:
    return service.get_tuning(store, caller, tuning_id)


@router.delete(TUNING, status_code=204)
def delete_tuning(store: AppStore, caller: Coordinating, tuning_id: Text) -> None:
    """Stop it if it is under way, and delete it. A recipe that was saved from it stays."""
    service.delete_tuning(store, caller, tuning_id)


def _download(text: str, media_type: str, name: str) -> Response:
    return Response(text, media_type=media_type, headers=saved_as(name))
