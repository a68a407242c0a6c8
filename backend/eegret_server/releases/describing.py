"""Releases as the API shows them."""

from collections import Counter
from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.summaries.documents import Absent
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobRow, JobState
from eegret_server.releases.models import FrozenRow, ReleaseRow
from eegret_server.releases.plans import Frozen, Held, Plan
from eegret_server.releases.schemas import HeldRecording, OmittedRecording, Release, ReleasePreview

REVOKED = "A participant in it has withdrawn, so it was deleted. Delete any copy of it too."
_SUPERSEDED = "Cleaned again since its signature. The release holds what was signed."


def describe(session: Session, row: ReleaseRow) -> Release:
    job, counts = row.job, Counter(one.checked for one in row.recordings)
    return Release(
        id=row.id,
        name=row.name,
        created=row.created_at,
        by=row.by,
        job_id=job.id,
        status="revoked" if row.revoked else job.state.shown,
        message=REVOKED if row.revoked else job.message,
        stage=None if row.revoked else job.stage,
        progress=None if row.revoked else job.progress,
        contents=row.contents,
        n_signed=counts["signed"],
        n_accepted=counts["accepted"],
        n_left_out=counts["absent"],
        n_bytes=row.n_bytes,
        manifest_sha256=row.manifest_sha256,
        offers_replacement=offers_replacement(session, row),
    )


def offers_replacement(session: Session, row: ReleaseRow) -> bool:
    if not row.revoked or all(one.checked == "absent" for one in row.recordings):
        return False
    replacements = select(ReleaseRow.id).join(JobRow).where(ReleaseRow.replaces_id == row.id)
    counts = ReleaseRow.revoked | JobRow.state.not_in([JobState.FAILED, JobState.CANCELLED])
    return not session.scalar(replacements.where(counts))


def check_can_rebuild(session: Session, job: JobRow) -> None:
    """A withdrawal does not revoke a release that has failed, but takes its recordings from it."""
    row = session.scalars(select(ReleaseRow).where(ReleaseRow.job_id == job.id)).one()
    if all(one.checked == "absent" for one in row.recordings):
        raise ConflictError("All that this release held has been withdrawn. Make a new release.")
    replaced = row.replaces_id and session.get_one(ReleaseRow, row.replaces_id)
    if replaced and not offers_replacement(session, replaced):
        raise ConflictError(f"Another release has replaced “{replaced.name}” since. Use that one.")


def frozen_of(session: Session, row: ReleaseRow) -> dict[str, Frozen]:
    """By recording's id, which sorts as the codes do."""
    columns = FrozenRow.recording_id, FrozenRow.checked, FrozenRow.frozen
    query = select(*columns).where(FrozenRow.release_id == row.id).order_by(FrozenRow.recording_id)
    return {
        recording_id: (Absent if checked == "absent" else Held).model_validate(frozen)
        for recording_id, checked, frozen in session.execute(query)
    }


def listed(plan: Plan, frozen: Iterable[Frozen]) -> ReleasePreview:
    held, left_out = [], []
    for one in frozen:
        if isinstance(one, Absent):
            left_out.append(OmittedRecording(code=one.recording, reason=one.problem))
            continue
        facts = one.standing.facts
        held.append(
            HeldRecording(
                code=facts.recording,
                participant_code=facts.participant,
                remark=_SUPERSEDED if one.standing.is_superseded else None,
                **facts.model_dump(include={"site", "task", "verdict", "checked"}),
            )
        )
    analyses = [analysis.name for analysis in plan.analyses]
    return ReleasePreview(recordings=held, left_out=left_out, analyses=analyses)
