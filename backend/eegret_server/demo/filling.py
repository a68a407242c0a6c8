"""Uploading the simulated recordings as their sites would, for the workers to clean."""

import logging
import shutil
from datetime import timedelta
from pathlib import Path
from threading import Event

from filelock import FileLock, Timeout
from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from eegret.simulation.study import VISITS, Visit
from eegret_server.accounts.callers import Caller, Membership
from eegret_server.accounts.models import UserRow
from eegret_server.audit import models as audit
from eegret_server.demo.service import RATERS, administrator, find_study, uploader_name
from eegret_server.members.models import MemberRow, Role
from eegret_server.recordings.models import LinkRow, RecordingRow
from eegret_server.recordings.queries import IN_USE
from eegret_server.recordings.status import announce, lock_study
from eegret_server.sessions.models import SessionRow
from eegret_server.sessions.schemas import NewSession
from eegret_server.sessions.service import add_recordings, create_session
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.files import Receiver
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_server.uploads.schemas import NewBatch, OfferedFile
from eegret_server.uploads.service import create_batch, finish_batch

_SESSION = "Blind double review"
_POLL_S = 0.2

logger = logging.getLogger(__name__)


def keep_filling(store: Store, wanted: Event, stopping: Event) -> None:
    """Fill the simulated study whenever it is `wanted`, and first what an earlier server left."""
    wanted.set()
    while not stopping.is_set():
        if wanted.wait(_POLL_S):
            wanted.clear()
            try:
                fill(store, stopping)
            except Timeout:
                pass  # Another server is at it.
            except Exception:
                logger.exception("The simulated study is incomplete. A restart goes on with it.")


def fill(store: Store, stopping: Event) -> None:
    """Upload what the simulated study lacks, if there is one. It may be interrupted anywhere."""
    with store.read() as session:
        if not find_study(session):
            return
    admin = administrator(store)
    with FileLock(store.scratch / "demo-filling", blocking=False):
        with store.read() as session:
            study = session.scalars(select(StudyRow).where(StudyRow.simulated)).one()
            sent = set(
                session.scalars(select(SourceRow.path).where(SourceRow.study_id == study.id))
            )
        _settle(store, admin, study)
        # What was withdrawn from a complete study does not come back.
        if study.last_recording_number >= len(VISITS):
            return
        for visit in VISITS:
            if stopping.is_set():
                return
            if visit.file_name not in sent:
                _upload(store, admin, study, visit)
                _settle(store, admin, study)


def _upload(store: Store, admin: Caller, study: StudyRow, visit: Visit) -> None:
    content = _recorded(visit, store.scratch / "demo-raw.fif")
    with store.write() as session:
        _drop_unfinished(store, session, study, visit)
        member = _member(session, study, uploader_name(visit.site), Role.UPLOADER)
        caller = _as_caller(member) if member else admin
    site = None if member else visit.site.name
    files = [OfferedFile(path=visit.file_name, size=len(content))]
    batch = create_batch(store, caller, study.id, NewBatch(site=site, files=files))
    with store.write() as session:
        upload = session.scalars(select(UploadRow).where(UploadRow.batch_id == batch.id)).one()
        upload.batch.created_at = study.created_at - timedelta(days=visit.days_ago)
    receiver = Receiver(store, upload)
    receiver.append(content)
    receiver.save()
    finish_batch(store, caller, batch.id)


def _recorded(visit: Visit, path: Path) -> bytes:
    try:
        visit.record().save(path, overwrite=True, verbose="error")
        return path.read_bytes()
    finally:
        path.unlink(missing_ok=True)


def _drop_unfinished(store: Store, session: Session, study: StudyRow, visit: Visit) -> None:
    begun = select(UploadRow.batch_id).join(UploadRow.batch).where(BatchRow.finished_at.is_(None))
    own = UploadRow.study_id == study.id, UploadRow.path == visit.file_name
    for batch_id in session.scalars(begun.where(*own)).all():
        shutil.rmtree(store.sources / batch_id, ignore_errors=True)
        session.execute(delete(BatchRow).where(BatchRow.id == batch_id))


def _settle(store: Store, admin: Caller, study: StudyRow) -> None:
    """Give new recordings to the raters, if there are any, and then their batches' dates."""
    with store.read() as session:
        simulated = (
            select(RecordingRow.id, BatchRow.created_at)
            .join(RecordingRow.links)
            .join(LinkRow.source)
            .join(SourceRow.batch)
            .where(RecordingRow.study_id == study.id, BatchRow.created_at < study.created_at)
        )
        new = simulated.where(RecordingRow.created_at > study.created_at)
        dates = dict(session.execute(new).all())
        # The raters may come later than the recordings. What a person took from them stays out.
        entry = audit.EntryRow
        assigned = entry.study_id == study.id, entry.event == audit.Event.ASSIGNMENT
        due = new if session.scalar(select(exists().where(*assigned))) else simulated
        ids = list(set(session.scalars(due.where(IN_USE, ~RecordingRow.assignment.has()))))
    if ids:
        _assign(store, admin, study, ids)
    with store.write() as session:
        locked = lock_study(session, study.id)
        for recording in session.scalars(select(RecordingRow).where(RecordingRow.id.in_(dates))):
            recording.created_at = dates[recording.id]
            announce(locked, recording)


def _assign(store: Store, admin: Caller, study: StudyRow, recording_ids: list[str]) -> None:
    with store.read() as session:
        raters = [_member(session, study, name, Role.REVIEWER) for name in RATERS]
        rater_ids = [rater.user_id for rater in raters if rater and not rater.user.disabled]
        own = SessionRow.study_id == study.id, SessionRow.name == _SESSION
        session_id = session.scalar(select(SessionRow.id).where(*own))
    if len(rater_ids) < len(RATERS):
        return
    if session_id:
        add_recordings(store, admin, session_id, recording_ids)
    else:
        blind = NewSession(
            name=_SESSION, recording_ids=recording_ids, reviewer_ids=rater_ids, per_recording=2
        )
        create_session(store, admin, study.id, blind)


def _member(session: Session, study: StudyRow, name: str, role: Role) -> MemberRow | None:
    members = select(MemberRow).join(MemberRow.user).where(MemberRow.study_id == study.id)
    return session.scalar(members.where(UserRow.name == name, MemberRow.role == role))


def _as_caller(member: MemberRow) -> Caller:
    memberships = {member.study_id: Membership(member.role, member.site_id)}
    return Caller(member.user_id, member.user.name, False, "", memberships, (member.role,))
