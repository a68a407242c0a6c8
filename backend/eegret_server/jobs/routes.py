from typing import Annotated

from fastapi import APIRouter, Query

from eegret_server.accounts.access import Administering, Coordinating, Reviewing, Uploading
from eegret_server.dependencies import AppStore
from eegret_server.jobs import listing, steering
from eegret_server.jobs.schemas import Job, JobChoice
from eegret_server.recordings.schemas import Recording
from eegret_server.schemas import Page, Text

router = APIRouter(tags=["jobs"])


@router.get("/jobs")
def list_jobs(
    store: AppStore, caller: Administering, choice: Annotated[JobChoice, Query()]
) -> Page[Job]:
    """Queued and running jobs, the oldest first, or those that await a retry, the newest first."""
    return listing.list_jobs(store, caller, choice)


@router.post("/jobs/{job_id}/cancel", status_code=204)
def cancel_job(store: AppStore, caller: Coordinating, job_id: Text) -> None:
    """End a queued or running job of any kind."""
    steering.cancel_job(store, caller, job_id)


@router.post("/jobs/{job_id}/retry", status_code=204)
def retry_job(store: AppStore, caller: Coordinating, job_id: Text) -> None:
    """Queue a failed or cancelled job again. A cleaning or a rerun gets a new id."""
    steering.retry_job(store, caller, job_id)


@router.post("/recordings/{recording_id}/cancel")
def cancel_cleaning(store: AppStore, caller: Uploading, recording_id: Text) -> Recording:
    """It is then `failed`, or `ready` if it has an earlier run with today's settings."""
    return steering.cancel_cleaning(store, caller, recording_id)


@router.delete("/runs/{run_id}/rerun", status_code=204)
def cancel_rerun(store: AppStore, caller: Reviewing, run_id: Text) -> None:
    """End the caller's own rerun. Their review stays as it is."""
    steering.cancel_rerun(store, caller, run_id)
