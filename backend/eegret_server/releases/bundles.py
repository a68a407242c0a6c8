"""Where bundles lie, and which must go."""

from collections.abc import Sequence
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.system import sync_folder
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.jobs.models import JobRow, JobState
from eegret_server.jobs.service import cancel
from eegret_server.releases.models import FrozenRow, ReleaseRow
from eegret_server.store import Store

_STANDING = (
    select(ReleaseRow).join(JobRow).where(~ReleaseRow.revoked, JobRow.state != JobState.FAILED)
)


def bundle_path(store: Store, release_id: str) -> Path:
    return store.releases / f"{release_id}.zip"


def releases_naming(session: Session, recording_ids: Sequence[str]) -> Sequence[ReleaseRow]:
    """Also one that left them out, since it tells of their participant, group and reason."""
    naming = select(FrozenRow.release_id).where(FrozenRow.recording_id.in_(recording_ids))
    return session.scalars(_STANDING.where(ReleaseRow.id.in_(naming)).order_by(ReleaseRow.id)).all()


def revoke(session: Session, by: str, recording_ids: Sequence[str]) -> list[str]:
    """Call this before a locked study's recordings are deleted. It returns the jobs' ids."""
    rows = releases_naming(session, recording_ids)
    for row in rows:
        row.revoked, row.n_bytes = True, None
        record(session, by, Event.RELEASE_REVOKED, row.study_id, row.name)
    job_ids = [row.job_id for row in rows]
    cancel(session, JobRow.id.in_(job_ids))
    return job_ids


def remove_unclaimed_bundles(store: Store) -> None:
    """Those of deleted, revoked and failed releases, also if a crash left them."""
    # Listed first: a release's row is committed before its job makes a bundle.
    if not (files := set(store.releases.glob("*.zip"))):
        return
    with store.read() as session:
        files -= {bundle_path(store, row.id) for row in session.scalars(_STANDING)}
    for file in files:
        file.unlink(missing_ok=True)
    sync_folder(store.releases)
