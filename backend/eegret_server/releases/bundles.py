"""Where bundles lie, and which must go."""

import re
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

_IS_VOID = ReleaseRow.revoked | (JobRow.state == JobState.FAILED)
_DELETED = ".deleted"


def bundle_path(store: Store, release_id: str) -> Path:
    return store.releases / f"{release_id}.zip"


def releases_naming(session: Session, recording_ids: Sequence[str]) -> Sequence[ReleaseRow]:
    """Also one that left them out, since it tells of their participant, group and reason."""
    naming = select(FrozenRow.release_id).where(FrozenRow.recording_id.in_(recording_ids))
    standing = select(ReleaseRow).join(JobRow).where(~_IS_VOID, ReleaseRow.id.in_(naming))
    return session.scalars(standing.order_by(ReleaseRow.id)).all()


def revoke(session: Session, by: str, recording_ids: Sequence[str]) -> list[str]:
    """Call this before a locked study's recordings are deleted. It returns the jobs' ids."""
    rows = releases_naming(session, recording_ids)
    for row in rows:
        row.revoked, row.n_bytes = True, None
        record(session, by, Event.RELEASE_REVOKED, row.study_id, row.name)
    job_ids = [row.job_id for row in rows]
    cancel(session, JobRow.id.in_(job_ids))
    return job_ids


def mark_deleted(store: Store, release_id: str) -> None:
    """Call this before the row's deletion is committed, so that a crash cannot hide the bundle."""
    bundle_path(store, release_id).with_suffix(_DELETED).touch()
    sync_folder(store.releases)


def remove_void_bundles(store: Store) -> None:
    """Those of deleted, revoked and failed releases, also if a crash left them.

    One that the database merely does not know stays, since that may be from an older copy.
    """
    # Listed first: a bundle that a retry has made since is not a failed release's.
    bundles, marks = set(store.releases.glob("*.zip")), list(store.releases.glob(f"*{_DELETED}"))
    with store.read() as session:
        is_void = dict(session.execute(select(ReleaseRow.id, _IS_VOID).join(JobRow)).all())
    for bundle in bundles:
        if is_void.get(bundle.stem):
            bundle.unlink(missing_ok=True)
    for mark in marks:
        if re.fullmatch("[0-9a-f]{32}", mark.stem) and mark.stem not in is_void:
            bundle_path(store, mark.stem).unlink(missing_ok=True)
            mark.unlink(missing_ok=True)
    sync_folder(store.releases)
