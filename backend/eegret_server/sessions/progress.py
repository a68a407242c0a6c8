"""How far a study's sessions have got."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import UserRow
from eegret_server.members.models import MemberRow, Role
from eegret_server.recordings.briefs import Brief, tally_briefs
from eegret_server.recordings.reviewing import State
from eegret_server.schemas import Items
from eegret_server.sessions.models import SessionRow
from eegret_server.sessions.schemas import Progress, ReviewSession
from eegret_server.store import Store
from eegret_server.studies.access import visible


def list_sessions(store: Store, caller: Caller, study_id: str) -> Items[ReviewSession]:
    with store.read() as session:
        query = visible(SessionRow, caller).where(SessionRow.study_id == study_id)
        rows = session.scalars(query.order_by(SessionRow.id.desc())).all()
    return Items(items=describe_sessions(store, caller, study_id, rows))


def describe_sessions(
    store: Store, caller: Caller, study_id: str, rows: Sequence[SessionRow]
) -> list[ReviewSession]:
    """Call this outside any transaction."""
    states, seats = map(_by_session, tally_briefs(store, caller, study_id, _state, _seats))
    with store.read() as session:
        names = dict(session.execute(select(UserRow.id, UserRow.name)).all())
        able = able_reviewers(session, study_id)
    return [_describe(row, states[row.id], seats[row.id], names, able) for row in rows]


def able_reviewers(session: Session, study_id: str) -> dict[str, str]:
    """The names of those who can review, by their ids."""
    members = select(MemberRow.user_id).where(
        MemberRow.study_id == study_id, MemberRow.role.in_([Role.COORDINATOR, Role.REVIEWER])
    )
    users = session.scalars(select(UserRow).where(or_(UserRow.is_admin, UserRow.id.in_(members))))
    return {user.id: user.name for user in users if user.state != "disabled"}


def _state(one: Brief) -> Iterator[tuple[str | None, State]]:
    yield one.review_session_id, one.state


def _seats(one: Brief) -> Iterator[tuple[str | None, tuple[str, bool]]]:
    return ((one.review_session_id, seat) for seat in one.seats)


def _by_session(tally: Counter[tuple[str, Any]]) -> dict[str, Counter[Any]]:
    parted: dict[str, Counter[Any]] = defaultdict(Counter)
    for (session_id, mark), count in tally.items():
        parted[session_id][mark] = count
    return parted


def _describe(
    row: SessionRow,
    states: Counter[State],
    seats: Counter[tuple[str, bool]],
    names: Mapping[str, str],
    able: Mapping[str, str],
) -> ReviewSession:
    reviewers = [
        Progress(
            user_id=user_id,
            name=names[user_id],
            assigned=seats[user_id, True] + seats[user_id, False],
            signed=seats[user_id, True],
            may_review=user_id in able,
        )
        for user_id in {*row.reviewer_ids, *(user_id for user_id, _ in seats)}
    ]
    return ReviewSession(
        id=row.id,
        name=row.name,
        per_recording=row.per_recording,
        reviewer_ids=row.reviewer_ids,
        adjudicator_id=row.adjudicator_id,
        adjudicator=names[row.adjudicator_id] if row.adjudicator_id else None,
        created_at=row.created_at,
        n_recordings=states.total(),
        n_final=states["signed"],
        n_to_adjudicate=states["to_adjudicate"],
        reviewers=sorted(reviewers, key=lambda one: one.name),
    )
