"""Listing, downloading and deleting releases."""

import re

from fastapi.responses import FileResponse
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobRow
from eegret_server.recordings.status import lock_visible
from eegret_server.releases.bundles import bundle_path, mark_deleted, remove_void_bundles
from eegret_server.releases.describing import REVOKED, describe, frozen_of, listed
from eegret_server.releases.models import FrozenRow, ReleaseRow
from eegret_server.releases.plans import Held, Plan
from eegret_server.releases.schemas import Release, ReleaseDetails
from eegret_server.schemas import Items
from eegret_server.sessions.models import blind_recordings
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow


def list_releases(store: Store, caller: Caller, study_id: str) -> Items[Release]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        query = visible(ReleaseRow, caller).where(ReleaseRow.study_id == study.id)
        rows = session.scalars(query.order_by(ReleaseRow.id.desc())).all()
        return Items(items=[describe(session, row) for row in rows])


def get_release(store: Store, caller: Caller, release_id: str) -> ReleaseDetails:
    with store.read() as session:
        row = get_visible(session, ReleaseRow, release_id, caller)
        _require_not_blind(session, caller, row)
        frozen = listed(Plan.model_validate(row.plan), frozen_of(session, row).values())
        return ReleaseDetails(**dict(describe(session, row)), **dict(frozen))


def download_release(store: Store, caller: Caller, release_id: str) -> FileResponse:
    with store.write() as session:
        row = get_visible(session, ReleaseRow, release_id, caller)
        if row.revoked:
            raise ConflictError(REVOKED)
        _require_not_blind(session, caller, row)
        if not row.manifest_sha256:
            raise ConflictError("This release is not ready. Its status says how it stands.")
        if not (path := bundle_path(store, row.id)).exists():
            raise ConflictError("This release's file is lost. Ask the administrator to restore it.")
        record(session, caller.name, Event.DOWNLOAD, row.study_id, f"the release “{row.name}”")
    stem = re.sub(r"\W+", "-", row.name)[:80].strip("-") or "release"
    return FileResponse(path, media_type="application/zip", filename=f"{stem}.zip")


def delete_release(store: Store, caller: Caller, release_id: str) -> None:
    with store.write() as session:
        study, row = lock_visible(session, ReleaseRow, release_id, caller)
        record(session, caller.name, Event.RELEASE_DELETED, study.id, row.name)
        # The release goes with its job, and any attempt ends.
        session.execute(delete(JobRow).where(JobRow.id == row.job_id))
        mark_deleted(store, row.id)
    remove_void_bundles(store)


def _require_not_blind(session: Session, caller: Caller, row: ReleaseRow) -> None:
    """A release may be older than a double review, and it has verdicts and overrides."""
    blind = select(FrozenRow.frozen).where(
        FrozenRow.release_id == row.id,
        FrozenRow.checked == "signed",
        FrozenRow.recording_id.in_(blind_recordings(caller.id)),
    )
    for frozen in session.scalars(blind).all():
        if (standing := Held.model_validate(frozen).standing).signer_id != caller.id:
            raise ConflictError(
                f"This release holds a review of {standing.facts.recording}, which you are now to "
                "review blind. You can open it once both blind reviews are signed."
            )
