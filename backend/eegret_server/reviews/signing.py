"""Signing a review, and reopening it."""

from eegret.reviewing.agreement import tally
from eegret.reviewing.fingerprints import fingerprint
from eegret.wording import counted
from eegret_server.accounts.callers import Caller
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.recordings.service import check_in_use
from eegret_server.recordings.status import announce
from eegret_server.reviews.adjudicating import require_settled
from eegret_server.reviews.carrying import unmatched_of
from eegret_server.reviews.models import Ending, SignatureRow
from eegret_server.reviews.review import lock_review
from eegret_server.reviews.schemas import NewSignature, Signature
from eegret_server.reviews.service import own_review
from eegret_server.store import Store


def sign(store: Store, caller: Caller, run_id: str, new: NewSignature) -> Signature:
    """It takes the place of the caller's signature on any run of the recording."""
    review = own_review(store, caller, run_id)
    sha256, counts = fingerprint(review.clean()), tally(review.clean())
    require_settled(review)
    with store.write() as session:
        locked = lock_review(session, review)
        row, code = locked.row, locked.recording.code
        check_in_use(locked.recording)
        locked.require_open()
        if not locked.is_current:
            raise ConflictError(f"This is not the current run of {code}. Open that, and sign it.")
        if row.revision != review.revision or new.revision not in (None, row.revision):
            raise ConflictError(
                f"The review of {code} has changed since you saw it, perhaps in another tab. "
                "Look at it again, and then sign."
            )
        if unsettled := sum(not one.settled for one in unmatched_of(row, review.history)):
            raise ConflictError(
                f"{counted(unsettled, 'override')} could not be carried over from the earlier "
                "run. Settle or dismiss each, and then sign."
            )
        if (same := row.signature) and (same.verdict, same.note) == (new.verdict, new.note):
            return Signature.of(same)

        for own in (one for one in locked.recording.reviews if one.user_id == caller.id):
            locked.end_signature(own, Ending.SIGNATURE)
        assignment = locked.recording.assignment
        signature = SignatureRow(
            **new.model_dump(exclude={"revision"}),
            revision=row.revision,
            sha256=sha256,
            adjudicates=assignment is not None and assignment.adjudicator_id == caller.id,
            tally=counts.model_dump(mode="json"),
        )
        row.signatures.append(signature)
        locked.record(Event.SIGNATURE, f"{new.verdict}, SHA-256 {sha256}")
        announce(locked.study, locked.recording)
        session.flush()
        if assignment:
            assignment.is_settled |= signature.adjudicates
            assignment.pair_up([*locked.recording.signatures, signature])
        return Signature.of(signature)


def reopen(store: Store, caller: Caller, run_id: str) -> None:
    review = own_review(store, caller, run_id)
    with store.write() as session:
        locked = lock_review(session, review)
        locked.require_open()
        if not locked.row.signatures:
            raise ConflictError("You have not signed this run, so there is nothing to reopen.")
        if locked.row.signature:
            locked.record(Event.REOPENING)
        locked.end_signature(locked.row, Ending.REOPENING)


def dismiss(store: Store, caller: Caller, run_id: str, number: int) -> None:
    """Settle an unmatched override by leaving the new run as it is."""
    review = own_review(store, caller, run_id)
    with store.write() as session:
        row = lock_review(session, review).row
        if not any(one["number"] == number for one in row.unmatched):
            raise ConflictError(f"This review has no unmatched override {number}. Reload it.")
        row.unmatched = [
            one | {"settled": True} if one["number"] == number else one for one in row.unmatched
        ]
