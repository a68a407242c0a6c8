"""Withdrawing a participant. One transaction deletes their rows and notes what is left to erase."""

import hashlib
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import delete, exists, func, select, update
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.analyses.inclusions import forget_inclusions
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError, RequestError
from eegret_server.groups.matching import forget_group
from eegret_server.jobs.models import JobRow
from eegret_server.participants.belongings import Belongings, belongings_of, copies_of, forget_names
from eegret_server.participants.codes import forget_unused_ids, participant_code, participant_number
from eegret_server.participants.erasing import erase, turn
from eegret_server.participants.files import Files, files_to_erase
from eegret_server.participants.models import WithdrawalRow
from eegret_server.participants.schemas import Withdrawal, WithdrawnRecording
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import lock_visible
from eegret_server.releases.bundles import releases_naming, revoke
from eegret_server.results.service import discard_results
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.files import exclusive, file_path
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow

_CHANGED = "This participant's recordings, files or releases have changed. Look at the list again."


class NotErasedError(RequestError):
    status = 503


@dataclass(frozen=True)
class _Plan:
    belongings: Belongings
    files: Files
    shown: Withdrawal


def preview(store: Store, caller: Caller, recording_id: str) -> Withdrawal:
    return _plan(store, caller, recording_id).shown


def withdraw(store: Store, caller: Caller, recording_id: str, confirmation: str) -> None:
    with store.read() as session:  # Whoever may not do this does not wait for a turn.
        get_visible(session, RecordingRow, recording_id, caller)
    with turn(store), ExitStack() as stack:
        plan = _plan(store, caller, recording_id)
        if plan.shown.confirmation != confirmation:
            raise ConflictError(_CHANGED)
        for upload in plan.belongings.unfinished:  # Or a request would go on writing its file.
            stack.enter_context(exclusive(store, upload))
        with store.write() as session:
            study, recording = lock_visible(session, RecordingRow, recording_id, caller)
            belongings = belongings_of(session, study, recording)
            if belongings.ids != plan.belongings.ids:
                raise ConflictError(_CHANGED)
            code = participant_code(recording)
            for one in belongings.recordings:
                record_about(session, caller.name, Event.WITHDRAWAL, one, code or "")
            forget_names(session, study, recording, belongings)
            job_ids = _drop_from_study(session, study, recording)
            job_ids += revoke(session, caller.name, [one.id for one in belongings.recordings])
            withdrawal = _delete(store, session, study, belongings, plan.files, job_ids)
        if not erase(store, withdrawal):
            raise NotErasedError(
                "The participant is withdrawn, but not all of their data could be erased yet. "
                "Eegret keeps trying. Ask the server's administrator to look at its log."
            )


def _plan(store: Store, caller: Caller, recording_id: str) -> _Plan:
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        belongings = belongings_of(session, recording.study, recording)
        copies = [one.code for one in copies_of(session, recording.study, belongings)]
        ids = [one.id for one in belongings.recordings]
        count, reviewed = select(func.count()), ReviewRow.recording_id.in_(ids)
        standing = (
            count.select_from(SignatureRow).join(ReviewRow).where(SignatureRow.ended_at.is_(None))
        )
        n_runs = session.scalars(count.where(RunRow.recording_id.in_(ids))).one()
        n_reviews = session.scalars(count.where(reviewed)).one()
        n_signatures = session.scalars(standing.where(reviewed)).one()
        releases = {one.id: one.name for one in releases_naming(session, ids)}

    files = files_to_erase(store, belongings)
    facts = sorted(ids), sorted(files.own), sorted(files.others), sorted(releases)
    shown = Withdrawal(
        participant=recording.identity("participant"),
        participant_code=participant_code(recording),
        site=recording.site.name,
        recordings=[
            WithdrawnRecording(code=one.code, task=one.task.name, retired=one.retired)
            for one in belongings.recordings
        ],
        copies=copies,
        files=_as_uploaded(store, files.own),
        other_files=_as_uploaded(store, files.others),
        n_runs=n_runs,
        n_reviews=n_reviews,
        n_signatures=n_signatures,
        releases=list(releases.values()),
        confirmation=hashlib.sha256(ascii(facts).encode()).hexdigest(),
    )
    return _Plan(belongings, files, shown)


def _as_uploaded(store: Store, files: set[Path]) -> list[str]:
    return sorted("/".join(file.relative_to(store.sources).parts[1:]) for file in files)


def _drop_from_study(session: Session, study: StudyRow, recording: RecordingRow) -> list[str]:
    """All that is the whole study's and holds them, while their own rows still exist.

    Returns the jobs that it has ended, whose scratch folders are erased.
    """
    if number := participant_number(recording):
        forget_group(session, study, number)
        forget_inclusions(session, study, recording)
    return discard_results(session, study)


def _delete(
    store: Store,
    session: Session,
    study: StudyRow,
    belongings: Belongings,
    files: Files,
    job_ids: list[str],
) -> WithdrawalRow:
    """Whatever refers to a recording goes with it, by its foreign key."""
    ids, paths = [one.id for one in belongings.recordings], files.own | files.others
    runs = session.scalars(select(RunRow.id).where(RunRow.recording_id.in_(ids))).all()
    jobs = session.scalars(select(JobRow.id).where(JobRow.recording_id.in_(ids))).all()
    session.execute(update(BatchRow).where(BatchRow.replaces_id.in_(ids)).values(replaces_id=None))
    session.execute(delete(RecordingRow).where(RecordingRow.id.in_(ids)))
    session.execute(delete(SourceRow).where(SourceRow.id.in_(s.id for s in belongings.sources)))
    batches = _delete_uploads(store, session, belongings, paths)
    forget_unused_ids(session, study)

    study.last_change += 1
    withdrawal = WithdrawalRow(
        study_id=study.id,
        site_id=belongings.recordings[0].site_id,
        change=study.last_change,
        recording_ids=ids,
        folder_ids=[*runs, *jobs, *job_ids, *batches],
        paths=sorted(path.relative_to(store.sources).as_posix() for path in paths),
        due_at=now(),
    )
    session.add(withdrawal)
    return withdrawal


def _delete_uploads(
    store: Store, session: Session, belongings: Belongings, paths: set[Path]
) -> list[str]:
    """Those of the erased files and of the emptied zips. Returns the batches that went too."""
    finished = {source.batch_id for source in belongings.sources}
    batch_ids = finished | {upload.batch_id for upload in belongings.unfinished}
    theirs = {(source.batch_id, source.path) for source in belongings.sources}
    others = {(source.batch_id, source.path) for source in belongings.neighbours}

    def holds(upload: UploadRow, sources: set[tuple[str, str]]) -> bool:
        return any(
            batch_id == upload.batch_id and f"{path}/".startswith(f"{upload.path}/")
            for batch_id, path in sources
        )

    for upload in session.scalars(select(UploadRow).where(UploadRow.batch_id.in_(batch_ids))).all():
        if file_path(store, upload) in paths or (
            holds(upload, theirs) and not holds(upload, others)
        ):
            session.delete(upload)
    is_empty = ~exists().where(SourceRow.batch_id == BatchRow.id) & (
        BatchRow.id.in_(finished) | ~exists().where(UploadRow.batch_id == BatchRow.id)
    )
    emptied = session.scalars(select(BatchRow.id).where(BatchRow.id.in_(batch_ids), is_empty)).all()
    session.execute(delete(BatchRow).where(BatchRow.id.in_(emptied)))
    return list(emptied)
