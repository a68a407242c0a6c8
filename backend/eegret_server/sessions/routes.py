from fastapi import APIRouter, Response

from eegret_server.accounts.access import Coordinating, Overseeing, Reviewing
from eegret_server.attachments import saved_as
from eegret_server.dependencies import AppStore
from eegret_server.reviews.adjudicating import begin_adjudication
from eegret_server.schemas import Items, Text
from eegret_server.sessions import agreeing, progress, service
from eegret_server.sessions.schemas import (
    NewSession,
    Overrulings,
    Raters,
    Recordings,
    ReviewSession,
    SessionSettings,
)

router = APIRouter(tags=["sessions"])


@router.get("/studies/{study_id}/review-sessions")
def list_sessions(store: AppStore, caller: Overseeing, study_id: Text) -> Items[ReviewSession]:
    """With their progress, the newest first."""
    return progress.list_sessions(store, caller, study_id)


@router.post("/studies/{study_id}/review-sessions", status_code=201)
def create_session(
    store: AppStore, caller: Coordinating, study_id: Text, session: NewSession
) -> ReviewSession:
    """Deal recordings evenly among reviewers, one or two for each."""
    return service.create_session(store, caller, study_id, session)


@router.put("/review-sessions/{session_id}")
def change_session(
    store: AppStore, caller: Coordinating, session_id: Text, settings: SessionSettings
) -> ReviewSession:
    """With other reviewers, all is dealt again but what is signed, or begun by one who stays."""
    return service.change_session(store, caller, session_id, settings)


@router.post("/review-sessions/{session_id}/recordings")
def add_recordings(
    store: AppStore, caller: Coordinating, session_id: Text, added: Recordings
) -> ReviewSession:
    return service.add_recordings(store, caller, session_id, added.recording_ids)


@router.delete("/review-sessions/{session_id}", status_code=204)
def end_session(store: AppStore, caller: Coordinating, session_id: Text) -> None:
    """Take its unfinished recordings out. The others, and their agreement, stay."""
    service.end_session(store, caller, session_id)


@router.delete("/recordings/{recording_id}/assignment", status_code=204)
def take_out(store: AppStore, caller: Coordinating, recording_id: Text) -> None:
    """Take a recording out of its session. Its reviews stay."""
    service.take_out(store, caller, recording_id)


@router.post("/recordings/{recording_id}/adjudication", status_code=204)
def adjudicate(store: AppStore, caller: Reviewing, recording_id: Text) -> None:
    """Begin the caller's review anew from what two blind reviews share.

    `/runs/{id}/review` then lists the differences. Override each, and sign.
    """
    begin_adjudication(store, caller, recording_id)


@router.get("/review-sessions/{session_id}/agreement")
def get_agreement(store: AppStore, caller: Overseeing, session_id: Text) -> Items[Raters]:
    """Cohen's kappa and raw agreement. A double review counts once both have signed."""
    return agreeing.get_agreement(store, caller, session_id)


@router.get("/review-sessions/{session_id}/agreement.csv", response_class=Response)
def download_agreement(store: AppStore, caller: Overseeing, session_id: Text) -> Response:
    return Response(
        agreeing.export_agreement(store, caller, session_id),
        media_type="text/csv",
        headers=saved_as("agreement.csv"),
    )


@router.get("/studies/{study_id}/overrulings")
def get_overrulings(store: AppStore, caller: Coordinating, study_id: Text) -> Overrulings:
    """Which of the machine's criteria reviewers overrule most, over all finished reviews."""
    return agreeing.get_overrulings(store, caller, study_id)
