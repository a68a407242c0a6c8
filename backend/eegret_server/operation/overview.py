"""The queue, the workers and the disk. The number of queries does not grow with any of them."""

import shutil
from collections import Counter

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret import __version__
from eegret.limits import GB
from eegret.wording import listing
from eegret_server.database.columns import now
from eegret_server.jobs.listing import in_state
from eegret_server.jobs.models import JobRow
from eegret_server.jobs.service import IS_OPEN
from eegret_server.jobs.workers import live_workers
from eegret_server.operation.schemas import (
    Concern,
    Disk,
    DiskUse,
    Operation,
    SiteQueue,
    UnfinishedUploads,
    Worker,
)
from eegret_server.recordings.models import RecordingRow
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import BatchRow, UploadRow

_LOW_DISK_GB = 5


def get_operation(store: Store, use: DiskUse | None) -> Operation:
    """It counts in every study, so it is for administrators alone."""
    with store.read() as session:
        queue, workers, uploads = _queue(session), _workers(session), _unfinished(session)
        count = select(func.count(JobRow.id))
        n_failed = session.scalars(count.where(in_state("failed"))).one()
        n_cancelled = session.scalars(count.where(in_state("cancelled"))).one()
    space = shutil.disk_usage(store.settings.data)
    disk = Disk(free_bytes=space.free, total_bytes=space.total, use=use)
    return Operation(
        version=__version__,
        at=now(),
        concerns=_concerns(queue, workers, disk),
        queue=queue,
        n_failed=n_failed,
        n_cancelled=n_cancelled,
        workers=workers,
        disk=disk,
        unfinished_uploads=uploads,
    )


def _queue(session: Session) -> list[SiteQueue]:
    query = (
        select(
            StudyRow.id.label("study_id"),
            StudyRow.name.label("study"),
            SiteRow.name.label("site"),
            func.count().filter(in_state("queued")).label("queued"),
            func.count().filter(in_state("running")).label("running"),
            func.min(JobRow.created_at).filter(in_state("queued")).label("waiting_since"),
        )
        .join_from(JobRow, StudyRow, StudyRow.id == JobRow.study_id)
        .outerjoin(RecordingRow, RecordingRow.id == JobRow.recording_id)
        .outerjoin(SiteRow, SiteRow.id == RecordingRow.site_id)
        .where(IS_OPEN)
        .group_by(StudyRow.id, StudyRow.name, SiteRow.name)
        .order_by(StudyRow.name, StudyRow.id, SiteRow.name.nulls_last())
    )
    return [SiteQueue(**row) for row in session.execute(query).mappings()]


def _workers(session: Session) -> list[Worker]:
    busy = Counter(session.scalars(select(JobRow.worker).where(in_state("running"))))
    return [
        Worker(
            name=row.name,
            version=row.version,
            slots=row.slots,
            running=busy[row.name],
            started_at=row.created_at,
            seen_at=row.seen_at,
        )
        for row in live_workers(session)
    ]


def _unfinished(session: Session) -> UnfinishedUploads:
    query = (
        select(
            func.count(BatchRow.id.distinct()).label("batches"),
            func.coalesce(func.sum(UploadRow.received), 0).label("received_bytes"),
            func.min(BatchRow.announced_at).label("oldest"),
        )
        .outerjoin_from(BatchRow, UploadRow)
        .where(BatchRow.finished_at.is_(None))
    )
    return UnfinishedUploads(**session.execute(query).mappings().one())


def _concerns(queue: list[SiteQueue], workers: list[Worker], disk: Disk) -> list[Concern]:
    concerns = []
    if queue and not workers:
        message = (
            "Jobs are waiting, and no worker is running. Start one with eegret-worker, or look in "
            "the log for why it has stopped. The jobs go on by themselves then."
        )
        concerns.append(Concern(code="no_worker", message=message))
    if others := [f"{one.name} ({one.version})" for one in workers if one.version != __version__]:
        message = (
            f"Not every worker has the server's version, {__version__}: {listing(others)}. "
            "Install the same one everywhere, since results can differ between versions."
        )
        concerns.append(Concern(code="other_version", message=message))
    if disk.free_bytes < _LOW_DISK_GB * GB:
        message = (
            f"Only {disk.free_bytes / GB:.1f} GB of the disk is free. Uploads and jobs fail once "
            "it is full. Add space, or delete releases that nobody needs."
        )
        concerns.append(Concern(code="low_disk", message=message))
    return concerns
