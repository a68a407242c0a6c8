"""Which queued job is next. Urgent ones come first, oldest first. Then the sites take turns.

So a site's upload waits for one job of each other site, however many those have queued.
"""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.recordings.models import RecordingRow

# A site that had none of this many of the latest jobs counts as never served.
_REMEMBERED = 500
_IS_QUEUED = JobRow.state == JobState.QUEUED


def next_job(session: Session, only: JobKind | None = None) -> str | None:
    """The job's id. `only` admits nothing but the urgent jobs of that kind."""
    urgent = select(JobRow.id).where(_IS_QUEUED, JobRow.urgent.is_(True)).order_by(JobRow.id)
    if only:
        return session.scalar(urgent.where(JobRow.kind == only).limit(1))
    return session.scalar(urgent.limit(1)) or _of_the_site_served_longest_ago(session)


def _of_the_site_served_longest_ago(session: Session) -> str | None:
    site, has_recording = RecordingRow.site_id, RecordingRow.id == JobRow.recording_id
    firsts = session.execute(
        select(site, func.min(JobRow.id))
        .join_from(JobRow, RecordingRow, has_recording, isouter=True)
        .where(_IS_QUEUED)
        .group_by(site)
    ).all()
    if not firsts:
        return None
    served = session.scalars(
        select(site)
        .join_from(JobRow, RecordingRow, has_recording)
        .where(JobRow.started_at.is_not(None), JobRow.urgent.is_(False))
        .order_by(JobRow.started_at.desc())
        .limit(_REMEMBERED)
    ).all()
    last_turn = {site_id: turn for turn, site_id in enumerate(reversed(served))}
    return min((last_turn.get(site_id, -1), str(job_id)) for site_id, job_id in firsts)[1]
