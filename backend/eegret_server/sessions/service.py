"""Making and changing sessions."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.wording import counted, listing
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import UserRow
from eegret_server.audit.entries import record, record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, InvalidError, NotFoundError
from eegret_server.participants.codes import participant_code
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import WITH_REVIEWS, has_signed
from eegret_server.recordings.service import check_in_use
from eegret_server.recordings.status import announce, lock_visible, lock_visible_study
from eegret_server.sessions.dealing import Seats, deal
from eegret_server.sessions.models import AssignmentRow, SessionRow
from eegret_server.sessions.progress import able_reviewers, describe_sessions
from eegret_server.sessions.schemas import NewSession, ReviewSession, SessionSettings
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow


def create_session(store: Store, caller: Caller, study_id: str, new: NewSession) -> ReviewSession:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        row = SessionRow(study_id=study.id, per_recording=new.per_recording)
        _configure(session, caller, row, new)
        _assign(session, caller, study, row, _unassigned(session, study, new.recording_ids))
    return describe_sessions(store, caller, study.id, [row])[0]


def change_session(
    store: Store, caller: Caller, session_id: str, settings: SessionSettings
) -> ReviewSession:
    with store.write() as session:
        study, row = lock_visible(session, SessionRow, session_id, caller)
        is_new_team = set(settings.reviewer_ids) != set(row.reviewer_ids)
        _configure(session, caller, row, settings)
        if is_new_team:
            _assign(session, caller, study, row, [], again=True)
        for recording in _recordings(session, row):
            announce(study, recording)
    return describe_sessions(store, caller, study.id, [row])[0]


def add_recordings(
    store: Store, caller: Caller, session_id: str, recording_ids: Sequence[str]
) -> ReviewSession:
    with store.write() as session:
        study, row = lock_visible(session, SessionRow, session_id, caller)
        _require_reviewers(session, study.id, row.reviewer_ids)
        _assign(session, caller, study, row, _unassigned(session, study, recording_ids))
    return describe_sessions(store, caller, study.id, [row])[0]


def take_out(store: Store, caller: Caller, recording_id: str) -> None:
    """Its reviews stay, and the last one signed is final, as outside any session."""
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        if not (assignment := recording.assignment):
            raise ConflictError(f"{recording.code} is in no session.")
        if assignment.pair:
            raise ConflictError(
                f"Both have signed {recording.code}, so it stays in the session and in its "
                "agreement. Adjudicate it to change its final review."
            )
        _unassign(session, caller, study, recording, assignment)


def end_session(store: Store, caller: Caller, session_id: str) -> None:
    """Take out what is unfinished. A session with nothing left in it is gone."""
    with store.write() as session:
        study, row = lock_visible(session, SessionRow, session_id, caller)
        for recording in _recordings(session, row):
            if (one := recording.assignment) and not (
                one.pair or one.is_done(recording.signatures)
            ):
                _unassign(session, caller, study, recording, one)
        session.flush()
        if not _recordings(session, row):
            session.delete(row)


def _configure(session: Session, caller: Caller, row: SessionRow, given: SessionSettings) -> None:
    reviewer_ids = list(dict.fromkeys(given.reviewer_ids))
    if len(reviewer_ids) < row.per_recording:
        raise InvalidError("A double review needs two reviewers. Choose another.")
    if given.adjudicator_id and row.per_recording == 1:
        raise InvalidError("With one reviewer a recording, there is nothing to adjudicate.")
    names = _require_reviewers(session, row.study_id, reviewer_ids)
    detail = f"“{given.name}” for {listing(names, most=100)}"
    if given.adjudicator_id:
        [name] = _require_reviewers(session, row.study_id, [given.adjudicator_id])
        detail += f", adjudicated by {name}"
    row.name, row.reviewer_ids, row.adjudicator_id = given.name, reviewer_ids, given.adjudicator_id
    session.add(row)
    session.flush()
    record(session, caller.name, Event.ASSIGNMENT, row.study_id, detail)


def _require_reviewers(session: Session, study_id: str, user_ids: Sequence[str]) -> list[str]:
    able = able_reviewers(session, study_id)
    if unable := [user_id for user_id in user_ids if user_id not in able]:
        raise InvalidError(
            f"{counted(len(unable), 'person')} of this session cannot review here. Choose among "
            "the study's reviewers and coordinators."
        )
    return [able[user_id] for user_id in user_ids]


def _unassigned(session: Session, study: StudyRow, ids: Sequence[str]) -> list[RecordingRow]:
    query = select(RecordingRow).where(RecordingRow.study_id == study.id, RecordingRow.id.in_(ids))
    found = session.scalars(query.options(*WITH_REVIEWS).order_by(RecordingRow.number)).all()
    if len(found) < len(set(ids)):
        raise NotFoundError("Not all of these recordings are in this study. Reload the list.")
    for recording in found:
        check_in_use(recording)
    if taken := [recording.code for recording in found if recording.assignment]:
        raise ConflictError(
            f"A recording can be in one session only. Leave out {listing(taken)}, "
            "or take them out of theirs."
        )
    return list(found)


def _assign(
    session: Session,
    caller: Caller,
    study: StudyRow,
    row: SessionRow,
    new: list[RecordingRow],
    *,
    again: bool = False,
) -> None:
    """Deal the `new` recordings and, if `again`, also the work that is not yet anyone's own."""
    recordings = [*_recordings(session, row), *new]
    seats = [Seats(participant_code(one) or one.id, _seated(one, row, again)) for one in recordings]
    teams = deal(seats, row.reviewer_ids, row.per_recording)
    for recording, team in zip(recordings, teams, strict=True):
        assignment = recording.assignment or AssignmentRow(recording_id=recording.id, session=row)
        if {user.id for user in assignment.reviewers} != set(team):
            users = sorted((session.get_one(UserRow, one) for one in team), key=lambda u: u.name)
            assignment.first, assignment.second = users[0], users[1] if users[1:] else None
            assignment.pair_up(recording.signatures)
            session.add(assignment)
            detail = f"to {listing(user.name for user in users)}, in “{row.name}”"
            record_about(session, caller.name, Event.ASSIGNMENT, recording, detail)
            announce(study, recording)


def _seated(recording: RecordingRow, row: SessionRow, again: bool) -> tuple[str, ...]:
    """Who keeps their place. One who has signed this recording before is given one."""
    signers = [one.review.user_id for one in reversed(recording.signatures)]
    if not (assignment := recording.assignment):
        return tuple(user_id for user_id in signers if user_id in row.reviewer_ids)[:1]
    begun = {review.user_id for review in recording.reviews} & set(row.reviewer_ids)
    return tuple(
        user.id
        for user in assignment.reviewers
        if not again or assignment.pair or user.id in begun or has_signed(recording, user.id)
    )


def _unassign(
    session: Session,
    caller: Caller,
    study: StudyRow,
    recording: RecordingRow,
    assignment: AssignmentRow,
) -> None:
    detail = f"taken out of “{assignment.session.name}”"
    record_about(session, caller.name, Event.ASSIGNMENT, recording, detail)
    session.delete(assignment)
    announce(study, recording)


def _recordings(session: Session, row: SessionRow) -> Sequence[RecordingRow]:
    return session.scalars(
        select(RecordingRow)
        .join(AssignmentRow, AssignmentRow.recording_id == RecordingRow.id)
        .where(AssignmentRow.session_id == row.id)
        .options(*WITH_REVIEWS)
        .order_by(RecordingRow.number)
    ).all()
