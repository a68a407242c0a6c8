"""A review as it stood at one moment, and its rows."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from sqlalchemy import ColumnElement, and_, select
from sqlalchemy.orm import Session

from eegret.cleaning import Cleaned, clean
from eegret.decisions import Override
from eegret.wording import listing
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import announce, lock_study
from eegret_server.reviews.models import Action, Ending, OverrideRow, ReviewRow, SignatureRow
from eegret_server.reviews.schemas import OverrideRecord
from eegret_server.runs.models import RunRow
from eegret_server.runs.service import load_run, run_folder
from eegret_server.sharing import shared
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow

_Change = list[OverrideRecord]


@dataclass(frozen=True)
class Review:
    store: Store
    reviewer_id: str
    run: RunRow
    history: list[OverrideRecord]
    signature_id: str | None = None
    """Given if this is the review as it was signed, whatever has become of it since."""

    @property
    def revision(self) -> int:
        return len(self.history)

    @property
    def overrides(self) -> list[Override]:
        return [record.as_override() for record in self.history]

    def clean(self, *more: Override) -> Cleaned:
        """Requests share the result, so leave its `epochs` and `raw` alone: they would stay."""
        return _clean(run_folder(self.store, self.run), (*self.overrides, *more))

    @property
    def is_row(self) -> ColumnElement[bool]:
        """The condition that picks this review's row."""
        return and_(ReviewRow.run_id == self.run.id, ReviewRow.user_id == self.reviewer_id)

    @property
    def turn(self) -> threading.Lock:
        """The browser asks for much at once. With this, slow work on a review is done only once."""
        return _turn(self.run.id, self.reviewer_id)


@dataclass(frozen=True)
class Locked:
    """A review's row, in a transaction in which nobody else can change its study."""

    session: Session
    study: StudyRow
    recording: RecordingRow
    row: ReviewRow

    @property
    def is_current(self) -> bool:
        return self.recording.run_for(self.row.user_id) is self.row.run

    def require_open(self) -> None:
        assignment = self.recording.assignment
        if assignment and assignment.is_closed_to(self.row.user_id):
            raise ConflictError(
                f"Both blind reviews of {self.recording.code} are signed, so they are closed. "
                "Only an adjudication can change its final review."
            )

    def append(self, overrides: Sequence[OverrideRow], action: Action, key: str | None) -> None:
        """Save overrides as one change."""
        change = self.row.revision + 1
        for override in overrides:
            self.row.revision += 1
            override.review_id, override.revision = self.row.id, self.row.revision
            override.change, override.action, override.key = change, action, key
            override.user_id = override.user_id or self.row.user_id
            self.session.add(override)
        self.end_signature(self.row, Ending.OVERRIDE)
        made = listing((f"{one.verdict} {one.kind} {one.target}" for one in overrides), most=20)
        self.record(Event.OVERRIDE, made if action == Action.OVERRIDE else f"{action}: {made}")

    def record(self, event: Event, detail: str = "") -> None:
        record_about(self.session, self.row.user.name, event, self.recording, detail)

    def end_signature(self, review: ReviewRow, ending: Ending) -> None:
        if signature := review.signature:
            signature.ended_at, signature.ended_by = now(), ending
            announce(self.study, self.recording)


def load_review(session: Session, store: Store, reviewer_id: str, run: RunRow) -> Review:
    history = (
        select(OverrideRow)
        .join(ReviewRow)
        .where(ReviewRow.run_id == run.id, ReviewRow.user_id == reviewer_id)
        .order_by(OverrideRow.revision)
    )
    return Review(store, reviewer_id, run, [_record(row) for row in session.scalars(history)])


def load_signed(session: Session, store: Store, signature: SignatureRow) -> Review:
    review = load_review(session, store, signature.review.user_id, signature.review.run)
    return replace(review, history=review.history[: signature.revision], signature_id=signature.id)


def lock_review(session: Session, review: Review) -> Locked:
    """The review begins here if it has no row yet."""
    study = lock_study(session, review.run.study_id)
    if not session.get(RunRow, review.run.id):
        raise NotFoundError("This recording has just been cleaned again. Open its new run.")
    recording = session.get_one(RecordingRow, review.run.recording_id)
    row = session.scalar(select(ReviewRow).where(review.is_row))
    if row is None:
        row = ReviewRow(
            run_id=review.run.id,
            recording_id=recording.id,
            user_id=review.reviewer_id,
            revision=0,
            caught_up=review.run.current_since,
        )
        session.add(row)
        session.flush()
        announce(study, recording)
    return Locked(session, study, recording, row)


@shared(48)
def _clean(folder: Path, overrides: tuple[Override, ...]) -> Cleaned:
    return clean(load_run(folder), overrides)


@lru_cache(maxsize=1024)
def _turn(run_id: str, user_id: str) -> threading.Lock:
    return threading.Lock()


def done_and_undone(history: Sequence[OverrideRecord]) -> tuple[list[_Change], list[_Change]]:
    """The changes that can be undone, and those that can be redone, each with the next one last."""
    done: list[_Change] = []
    undone: list[_Change] = []
    for (_, action), records in groupby(history, key=lambda one: (one.change, one.action)):
        if action == Action.OVERRIDE:
            done.append(list(records))
            undone.clear()
        elif action == Action.UNDO:
            undone.append(done.pop())
        elif action == Action.REDO:
            done.append(undone.pop())
        elif action == Action.AGREE:
            done, undone = [], []
    return done, undone


def _record(row: OverrideRow) -> OverrideRecord:
    return OverrideRecord(
        id=row.id,
        change=row.change,
        action=row.action,
        key=row.key,
        kind=row.kind,
        target=row.target,
        verdict=row.verdict,
        note=row.note,
        by=row.user.name,
        replaced=row.replaced,
        carried=row.carried,
        created_at=row.created_at,
    )
