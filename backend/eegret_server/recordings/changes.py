"""What has happened to a study's recordings since a given change. `status.announce` numbers them.

Whoever holds a copy of the recordings keeps it true with this, at a cost that does not grow with
the study.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.participants.models import WithdrawalRow
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import WITH_REVIEWS
from eegret_server.store import Store
from eegret_server.studies.access import visible
from eegret_server.studies.models import StudyRow


class Changed(NamedTuple):
    """A recording, and the number of its last change."""

    id: str
    change: int


class Changes(NamedTuple):
    """Both lists are in the order of their changes."""

    recordings: Sequence[Changed]
    withdrawals: Sequence[WithdrawalRow]
    last: int
    """Go on after this one."""
    more: bool


@contextmanager
def snapshot(store: Store) -> Iterator[Session]:
    """A transaction whose queries all see the same moment, as every one does on SQLite."""
    with store.read() as session:
        if store.engine.dialect.name == "postgresql":
            session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
        yield session


def changes_after(
    session: Session, study: StudyRow, after: int, limit: int, caller: Caller | None
) -> Changes:
    """Read them from a `snapshot`. Without a caller, they are those of all sites."""
    if after == study.last_change:
        return Changes([], [], after, more=False)
    rows = session.execute(
        (visible(RecordingRow, caller) if caller else select(RecordingRow))
        .with_only_columns(RecordingRow.id, RecordingRow.change)
        .where(RecordingRow.study_id == study.id, RecordingRow.change > after)
        .order_by(RecordingRow.change)
        .limit(limit)
    ).all()
    recordings = [Changed(*row) for row in rows]
    last = recordings[-1].change if len(recordings) == limit else study.last_change
    withdrawals = session.scalars(
        (visible(WithdrawalRow, caller) if caller else select(WithdrawalRow))
        .where(WithdrawalRow.study_id == study.id, WithdrawalRow.change.between(after + 1, last))
        .order_by(WithdrawalRow.change)
    ).all()
    return Changes(recordings, withdrawals, last, more=last < study.last_change)


def load_changed(session: Session, changed: Sequence[Changed]) -> Sequence[RecordingRow]:
    """With their reviews, in any order."""
    if not changed:
        return []
    query = select(RecordingRow).where(RecordingRow.id.in_(one.id for one in changed))
    return session.scalars(query.options(*WITH_REVIEWS)).all()
