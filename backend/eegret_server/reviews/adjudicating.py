"""Settling the differences of a double review, in a third that begins from what the two share."""

from sqlalchemy.orm import Session

from eegret.decisions import Override
from eegret.reviewing.agreement import common_ground, disputes
from eegret.wording import counted
from eegret_server.accounts.callers import Caller
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError, ForbiddenError
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import may_adjudicate
from eegret_server.recordings.service import check_in_use
from eegret_server.recordings.status import announce
from eegret_server.reviews.models import Action, Ending, OverrideRow
from eegret_server.reviews.review import (
    Locked,
    Review,
    done_and_undone,
    load_review,
    load_signed,
    lock_review,
)
from eegret_server.reviews.schemas import Adjudication, Disagreement, Opinion, Signature
from eegret_server.sessions.models import AssignmentRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible


def begin_adjudication(store: Store, caller: Caller, recording_id: str) -> None:
    """Make the caller the recording's adjudicator, in place of any other."""
    while True:
        with store.read() as session:
            assignment = _compared(get_visible(session, RecordingRow, recording_id, caller), caller)
            if assignment.adjudicator_id == caller.id:
                return None
            blind = _blind_reviews(session, store, assignment)
            own = load_review(session, store, caller.id, blind[0].run)
            authors = {user.name: user.id for user in assignment.reviewers}
        rows = [
            OverrideRow(
                **one.model_dump(include={"kind", "target", "verdict", "note"}),
                user_id=None if one.verdict == "reset" else authors[one.by],
                carried=False,
            )
            for one in _starting_overrides(own, blind)
        ]
        with store.write() as session:
            locked = lock_review(session, own)
            if locked.row.revision == own.revision:  # Or else another tab got in between.
                return _begin(locked, _compared(locked.recording, caller), rows)


def adjudication_of(review: Review) -> Adjudication | None:
    """None unless this is the adjudicator's review of the run that the two have signed."""
    with review.store.read() as session:
        assignment = session.get(AssignmentRow, review.run.recording_id)
        if not assignment or assignment.adjudicator_id != review.reviewer_id:
            return None
        first, second = _blind_reviews(session, review.store, assignment)
        signatures = [Signature.of(one) for one in assignment.pair]
    if first.run.id != review.run.id:
        return None
    done, _ = done_and_undone(review.history)
    judged = {(record.kind, record.target) for change in done for record in change}
    differences = [
        Disagreement(
            kind=dispute.first.kind,
            target=dispute.first.target,
            opinions=[
                Opinion(by=signature.by, verdict=side.verdict, note=side.note)
                for signature, side in zip(signatures, dispute, strict=True)
            ],
            settled=(dispute.first.kind, dispute.first.target) in judged,
        )
        for dispute in disputes(first.clean(), second.clean())
    ]
    return Adjudication(signatures=signatures, differences=differences)


def require_settled(review: Review) -> None:
    adjudication = adjudication_of(review)
    if adjudication and (left := sum(not one.settled for one in adjudication.differences)):
        raise ConflictError(
            f"The two reviews still have {counted(left, 'difference')} to settle. "
            "Reject or keep each first."
        )


def _compared(recording: RecordingRow, caller: Caller) -> AssignmentRow:
    check_in_use(recording)
    if not (assignment := recording.assignment) or not assignment.pair:
        raise ConflictError(
            f"{recording.code} has no two signed blind reviews, so there is nothing to adjudicate."
        )
    if not may_adjudicate(assignment, caller):
        raise ForbiddenError("Only the session's adjudicator or a coordinator can adjudicate.")
    return assignment


def _blind_reviews(session: Session, store: Store, assignment: AssignmentRow) -> list[Review]:
    return [load_signed(session, store, signature) for signature in assignment.pair]


def _starting_overrides(own: Review, blind: list[Review]) -> list[Override]:
    """Take back all that the adjudicator has said of this run, and put in the common ground."""
    # Also what they have reset already, so that no earlier change can pass for a settlement.
    touched = dict.fromkeys((one.kind, one.target) for one in own.overrides)
    resets = [Override(kind=kind, target=target, verdict="reset") for kind, target in touched]
    overrides = [*resets, *common_ground(*(review.clean() for review in blind))]
    own.clean(*overrides)
    return overrides


def _begin(locked: Locked, assignment: AssignmentRow, rows: list[OverrideRow]) -> None:
    row = locked.row
    assignment.adjudicator_id, assignment.begun_at, assignment.is_settled = (
        row.user_id,
        now(),
        False,
    )
    for earlier in (one for one in locked.recording.reviews if one.user_id == row.user_id):
        locked.end_signature(earlier, Ending.REOPENING)
        earlier.caught_up = None  # A newer run is to take in what is settled here.
    row.caught_up, row.carried_from, row.unmatched, row.changed = (
        row.run.current_since,
        None,
        [],
        [],
    )
    locked.record(Event.ADJUDICATION)
    if rows:
        locked.append(rows, Action.AGREE, None)
    announce(locked.study, locked.recording)
