"""Every route here works on the caller's own review of the run."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse

from eegret.exports.decisions import DecisionsDocument
from eegret.measures import Measures
from eegret_server.accounts.access import SignedIn
from eegret_server.dependencies import AppStore
from eegret_server.reviews import downloads, plates, service, views
from eegret_server.reviews.schemas import (
    ArtefactPlates,
    Figures,
    NewOverride,
    OverrideRecord,
    PeekChoice,
    PeekPlates,
    PeekStatistics,
    Plate,
)
from eegret_server.schemas import Items, Text

router = APIRouter(prefix="/runs/{run_id}", tags=["reviews"])


@router.get("/decisions")
def get_decisions(store: AppStore, caller: SignedIn, run_id: Text) -> DecisionsDocument:
    """The decisions in effect, as in `decisions.json`."""
    return views.get_decisions(store, caller, run_id)


@router.post("/overrides", status_code=201)
def add_override(
    store: AppStore, caller: SignedIn, run_id: Text, override: NewOverride
) -> OverrideRecord:
    """Reject or keep one target, or reset it to the machine's verdict."""
    return service.add_override(store, caller, run_id, override)


@router.get("/overrides")
def list_overrides(store: AppStore, caller: SignedIn, run_id: Text) -> Items[OverrideRecord]:
    """The whole history, oldest first."""
    return service.list_overrides(store, caller, run_id)


@router.get("/measures")
def get_measures(store: AppStore, caller: SignedIn, run_id: Text) -> Measures:
    """Quality figures, GFP and spectra, before and after cleaning."""
    return views.get_measures(store, caller, run_id)


@router.get("/figures", response_model_exclude_unset=True)
def get_figures(store: AppStore, caller: SignedIn, run_id: Text) -> Figures:
    return views.get_figures(store, caller, run_id)


@router.get("/artefacts")
def get_artefacts(store: AppStore, caller: SignedIn, run_id: Text) -> ArtefactPlates:
    """Plots of the blink ERP, the components and the rejected spans."""
    return plates.get_artefacts(store, caller, run_id)


@router.get("/sketches")
def list_sketches(store: AppStore, caller: SignedIn, run_id: Text) -> Items[list[Plate]]:
    """Each step's plots, in the order of the log."""
    return plates.list_sketches(store, caller, run_id)


@router.get("/peeks")
def get_peeks(
    store: AppStore, caller: SignedIn, run_id: Text, choice: Annotated[PeekChoice, Query()]
) -> PeekPlates:
    """One window as each stage left it. No override changes it."""
    return plates.get_peeks(store, caller, run_id, choice)


@router.get("/statistics")
def get_statistics(
    store: AppStore, caller: SignedIn, run_id: Text, channel: Text | None = None
) -> PeekStatistics | None:
    """The peeks' channel statistics, or null if the recipe keeps none.

    The histograms are of `channel`, by default the one that changed most.
    """
    return plates.get_statistics(store, caller, run_id, channel)


@router.get("/clean-epo.fif", response_class=FileResponse)
def download_epochs(store: AppStore, caller: SignedIn, run_id: Text) -> FileResponse:
    return downloads.download_epochs(store, caller, run_id)


@router.get("/report.html", response_class=FileResponse)
def download_report(store: AppStore, caller: SignedIn, run_id: Text) -> FileResponse:
    return downloads.download_report(store, caller, run_id)


@router.get("/overrides.json", response_class=FileResponse)
def download_overrides(store: AppStore, caller: SignedIn, run_id: Text) -> FileResponse:
    """The overrides that stand, as `eegret run --overrides` takes them."""
    return downloads.download_overrides(store, caller, run_id)
