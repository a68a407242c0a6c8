from fastapi import APIRouter

from eegret_server.accounts.access import Coordinating, Viewing
from eegret_server.analyses import choices, inclusions, service
from eegret_server.analyses.schemas import (
    AnalysisChoices,
    AnalysisSettings,
    InclusionRecord,
    NewInclusion,
    StudyAnalysis,
)
from eegret_server.dependencies import AppStore
from eegret_server.schemas import Items, Text

router = APIRouter(prefix="/studies/{study_id}", tags=["results"])

ANALYSIS = "/analyses/{stem}"


@router.get("/analyses")
def list_analyses(store: AppStore, caller: Viewing, study_id: Text) -> Items[StudyAnalysis]:
    """The study's own and those of its tasks' recipes or, with none, the default ones."""
    return Items(items=service.list_analyses(store, caller, study_id))


@router.get("/analysis-choices")
def get_analysis_choices(store: AppStore, caller: Coordinating, study_id: Text) -> AnalysisChoices:
    return choices.get_choices(store, caller, study_id)


@router.post("/analyses", status_code=201)
def add_analysis(
    store: AppStore, caller: Coordinating, study_id: Text, settings: AnalysisSettings
) -> StudyAnalysis:
    return service.save_analysis(store, caller, study_id, settings.analysis)


@router.put(ANALYSIS)
def change_analysis(
    store: AppStore, caller: Coordinating, study_id: Text, stem: Text, settings: AnalysisSettings
) -> StudyAnalysis:
    """A recipe's or a default one becomes the study's own. Its overrides stay with it."""
    return service.save_analysis(store, caller, study_id, settings.analysis, stem)


@router.delete(ANALYSIS, status_code=204)
def delete_analysis(store: AppStore, caller: Coordinating, study_id: Text, stem: Text) -> None:
    service.delete_analysis(store, caller, study_id, stem)


@router.get(f"{ANALYSIS}/inclusions")
def list_inclusions(
    store: AppStore, caller: Viewing, study_id: Text, stem: Text
) -> Items[InclusionRecord]:
    """Every override of its rules, the oldest first."""
    service.find_analysis(store, caller, study_id, stem)
    return Items(items=inclusions.list_inclusions(store, caller, study_id, stem))


@router.post(f"{ANALYSIS}/inclusions", status_code=201)
def override_inclusion(
    store: AppStore, caller: Coordinating, study_id: Text, stem: Text, new: NewInclusion
) -> InclusionRecord:
    """It counts from the next update of the results."""
    found = service.find_analysis(store, caller, study_id, stem)
    return inclusions.add_inclusion(store, caller, study_id, found, new)
