"""Every route here works on the caller's own review of the run.

Those that only read also take a signature's id for the run's, and show that review as signed.
"""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse

from eegret.exports.decisions import DecisionsDocument
from eegret.measures import Measures
from eegret_server.accounts.access import AnyMember, Reviewing
from eegret_server.dependencies import AppStore
from eegret_server.reviews import changes, downloads, plates, reruns, service, signing, state, views
from eegret_server.reviews.schemas import (
    ArtefactPlates,
    Figures,
    Keyed,
    NewChange,
    NewOverride,
    NewSignature,
    OverrideRecord,
    PeekChoice,
    PeekPlates,
    PeekStatistics,
    Plate,
    Rerun,
    ReviewState,
    Saved,
    Signature,
)
from eegret_server.schemas import Items, Text

router = APIRouter(prefix="/runs/{run_id}", tags=["reviews"])
_NO_KEY = Keyed()


@router.get("/decisions")
def get_decisions(store: AppStore, caller: AnyMember, run_id: Text) -> DecisionsDocument:
    """The decisions in effect, as in `decisions.json`."""
    return views.get_decisions(store, caller, run_id)


@router.post("/overrides", status_code=201)
def add_override(
    store: AppStore, caller: Reviewing, run_id: Text, override: NewOverride
) -> OverrideRecord:
    """Reject or keep one target, or reset it to the machine's verdict."""
    return changes.add_change(store, caller, run_id, NewChange(overrides=[override])).items[0]


@router.post("/changes", status_code=201)
def add_change(store: AppStore, caller: Reviewing, run_id: Text, change: NewChange) -> Saved:
    """Save several overrides or none of them. One undo takes them all back."""
    return changes.add_change(store, caller, run_id, change)


@router.post("/undo", status_code=201)
def undo(store: AppStore, caller: Reviewing, run_id: Text, request: Keyed = _NO_KEY) -> Saved:
    """Append the overrides that take the last change back."""
    return changes.undo(store, caller, run_id, request.key)


@router.post("/redo", status_code=201)
def redo(store: AppStore, caller: Reviewing, run_id: Text, request: Keyed = _NO_KEY) -> Saved:
    return changes.redo(store, caller, run_id, request.key)


@router.get("/overrides")
def list_overrides(store: AppStore, caller: AnyMember, run_id: Text) -> Items[OverrideRecord]:
    """The whole history, oldest first."""
    return Items(items=service.read_review(store, caller, run_id).history)


@router.get("/review")
def get_review(store: AppStore, caller: AnyMember, run_id: Text) -> ReviewState:
    """The signature, the rerun, and what was carried over from an earlier run."""
    return state.get_state(store, caller, run_id)


@router.post("/signature", status_code=201)
def sign(store: AppStore, caller: Reviewing, run_id: Text, signature: NewSignature) -> Signature:
    """Sign the decisions in effect. A later override reopens the review."""
    return signing.sign(store, caller, run_id, signature)


@router.delete("/signature", status_code=204)
def reopen(store: AppStore, caller: Reviewing, run_id: Text) -> None:
    """End the signature. It stays in the history."""
    signing.reopen(store, caller, run_id)


@router.post("/rerun", status_code=202)
def start_rerun(store: AppStore, caller: Reviewing, run_id: Text) -> Rerun:
    """Run the recipe again under the overrides. The result becomes the caller's current run."""
    return reruns.start_rerun(store, caller, run_id)


@router.post("/unmatched/{number}/dismiss", status_code=204)
def dismiss(store: AppStore, caller: Reviewing, run_id: Text, number: int) -> None:
    """Settle an override that could not be carried over, and leave this run as it is."""
    signing.dismiss(store, caller, run_id, number)


@router.get("/measures")
def get_measures(store: AppStore, caller: AnyMember, run_id: Text) -> Measures:
    """Quality figures, GFP and spectra, before and after cleaning."""
    return views.get_measures(store, caller, run_id)


@router.get("/figures", response_model_exclude_unset=True)
def get_figures(store: AppStore, caller: AnyMember, run_id: Text) -> Figures:
    return views.get_figures(store, caller, run_id)


@router.get("/artefacts")
def get_artefacts(store: AppStore, caller: AnyMember, run_id: Text) -> ArtefactPlates:
    """Plots of the blink ERP, the components and the rejected spans."""
    return plates.get_artefacts(store, caller, run_id)


@router.get("/sketches")
def list_sketches(store: AppStore, caller: AnyMember, run_id: Text) -> Items[list[Plate]]:
    """Each step's plots, in the order of the log."""
    return plates.list_sketches(store, caller, run_id)


@router.get("/peeks")
def get_peeks(
    store: AppStore, caller: AnyMember, run_id: Text, choice: Annotated[PeekChoice, Query()]
) -> PeekPlates:
    """One window as each stage left it. No override changes it."""
    return plates.get_peeks(store, caller, run_id, choice)


@router.get("/statistics")
def get_statistics(
    store: AppStore, caller: AnyMember, run_id: Text, channel: Text | None = None
) -> PeekStatistics | None:
    """The peeks' channel statistics, or null if the recipe keeps none.

    The histograms are of `channel`, by default the one that changed most.
    """
    return plates.get_statistics(store, caller, run_id, channel)


@router.get("/clean-epo.fif", response_class=FileResponse)
def download_epochs(store: AppStore, caller: AnyMember, run_id: Text) -> FileResponse:
    return downloads.download_epochs(store, caller, run_id)


@router.get("/cleaned.zip", response_class=FileResponse)
def download_cleaned(
    store: AppStore, caller: AnyMember, run_id: Text, chosen: downloads.Chosen
) -> FileResponse:
    """The cleaned signal in any format, with its ICA."""
    return downloads.download_cleaned(store, caller, run_id, chosen)


@router.get("/report.html", response_class=FileResponse)
def download_report(store: AppStore, caller: AnyMember, run_id: Text) -> FileResponse:
    return downloads.download_report(store, caller, run_id)


@router.get("/overrides.json", response_class=FileResponse)
def download_overrides(store: AppStore, caller: AnyMember, run_id: Text) -> FileResponse:
    """The overrides that stand, as `eegret run --overrides` takes them."""
    return downloads.download_overrides(store, caller, run_id)
