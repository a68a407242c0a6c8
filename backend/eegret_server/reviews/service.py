"""A person's overrides on a run. Reading, computing and writing are three separate steps."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, and_, select
from sqlalchemy.orm import Session

from eegret.cleaning import Cleaned, clean
from eegret.decisions import Override
from eegret_server.accounts.schemas import User
from eegret_server.errors import NotFoundError
from eegret_server.reviews.models import OverrideRow, ReviewRow
from eegret_server.reviews.schemas import NewOverride, OverrideRecord
from eegret_server.runs.models import RunRow
from eegret_server.runs.service import open_run
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible


@dataclass(frozen=True)
class Review:
    """A review as it stood at one moment."""

    store: Store
    reviewer: User
    run: RunRow
    history: list[OverrideRecord]

    @property
    def revision(self) -> int:
        return len(self.history)

    @property
    def overrides(self) -> list[Override]:
        return [
            Override(kind=r.kind, target=r.target, verdict=r.verdict, by=r.by, note=r.note)
            for r in self.history
        ]

    def clean(self, *more: Override) -> Cleaned:
        return clean(open_run(self.store, self.run), [*self.overrides, *more])

    @property
    def is_row(self) -> ColumnElement[bool]:
        """The condition that picks this review's row."""
        return and_(ReviewRow.run_id == self.run.id, ReviewRow.user_id == self.reviewer.id)


def read_review(store: Store, caller: User, run_id: str) -> Review:
    history = (
        select(OverrideRow)
        .join(ReviewRow)
        .where(ReviewRow.run_id == run_id, ReviewRow.user_id == caller.id)
        .order_by(OverrideRow.revision)
    )
    with store.read() as session:
        run = get_visible(session, RunRow, run_id, caller)
        return Review(store, caller, run, [_record(row) for row in session.scalars(history)])


def list_overrides(store: Store, caller: User, run_id: str) -> Items[OverrideRecord]:
    return Items(items=read_review(store, caller, run_id).history)


def add_override(store: Store, caller: User, run_id: str, new: NewOverride) -> OverrideRecord:
    """Append an override, once `clean` has accepted it on top of exactly the ones before it."""
    override = Override(**new.model_dump(), by=caller.name)
    while True:
        review = read_review(store, caller, run_id)
        target = review.clean(override).overrides[-1].target
        verdicts = {(d.kind, d.target): d.verdict for d in review.clean().decisions}
        with store.write() as session:
            row = _lock(session, review)
            if row.revision != review.revision:
                continue  # Another tab got in between, so the check must be made again.
            row.revision += 1
            added = OverrideRow(
                review_id=row.id,
                revision=row.revision,
                user_id=caller.id,
                kind=new.kind,
                target=target,
                verdict=new.verdict,
                replaced=verdicts.get((new.kind, target)),
                note=new.note,
            )
            session.add(added)
            session.flush()
            return _record(added)


def _lock(session: Session, review: Review) -> ReviewRow:
    # The lock is on the run, since the first override has no review to lock yet.
    if not session.get(RunRow, review.run.id, with_for_update={"key_share": True}):
        raise NotFoundError("This recording has just been cleaned again. Open its new run.")
    row = session.scalar(select(ReviewRow).where(review.is_row))
    if row is None:
        row = ReviewRow(run_id=review.run.id, user_id=review.reviewer.id, revision=0)
        session.add(row)
        session.flush()
    return row


def _record(row: OverrideRow) -> OverrideRecord:
    return OverrideRecord(
        id=row.id,
        kind=row.kind,
        target=row.target,
        verdict=row.verdict,
        note=row.note,
        by=row.user.name,
        replaced=row.replaced,
        created_at=row.created_at,
    )
