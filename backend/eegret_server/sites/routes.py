from fastapi import APIRouter

from eegret_server.accounts.access import (
    Coordinating,
    SignedIn,
    Uploading,
)
from eegret_server.dependencies import AppStore
from eegret_server.schemas import Items, Text
from eegret_server.sites import answers, positions, service
from eegret_server.sites.schemas import (
    Answer,
    CapName,
    Positions,
    PositionsFile,
    Released,
    Site,
    SiteSettings,
)

router = APIRouter(tags=["sites"])


@router.get("/caps")
def list_caps(caller: SignedIn) -> Items[CapName]:
    return positions.list_caps()


@router.post("/positions")
def parse_positions(caller: SignedIn, file: PositionsFile) -> Positions:
    """Read a file of electrode positions, for use in a profile. Nothing is stored."""
    return positions.parse_file(file)


@router.get("/studies/{study_id}/sites")
def list_sites(store: AppStore, caller: Uploading, study_id: Text) -> Items[Site]:
    return service.list_sites(store, caller, study_id)


@router.post("/studies/{study_id}/sites", status_code=201)
def create_site(store: AppStore, caller: Coordinating, study_id: Text, site: SiteSettings) -> Site:
    return service.create_site(store, caller, study_id, site)


@router.put("/sites/{site_id}")
def update_site(store: AppStore, caller: Uploading, site_id: Text, site: SiteSettings) -> Site:
    """Change a site. Ready recordings keep their run; all others get the new profile."""
    return service.update_site(store, caller, site_id, site)


@router.post("/recordings/{recording_id}/answer")
def answer_question(
    store: AppStore, caller: Uploading, recording_id: Text, answer: Answer
) -> Released:
    """Answer for this recording's files, or for all of its site that are held for this reason."""
    return answers.answer_question(store, caller, recording_id, answer)
