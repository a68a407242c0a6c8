"""Where a review stands. The browser asks often, so this is cheap."""

from sqlalchemy import select

from eegret.reviewing.checklist import Item
from eegret.reviewing.refitting import why_refit
from eegret_server.accounts.callers import Caller
from eegret_server.reviews.adjudicating import adjudication_of
from eegret_server.reviews.carrying import unmatched_of
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.reviews.reruns import latest_rerun
from eegret_server.reviews.review import done_and_undone
from eegret_server.reviews.schemas import ReviewState, Signature
from eegret_server.reviews.service import read_review
from eegret_server.store import Store


def get_state(store: Store, caller: Caller, run_id: str) -> ReviewState:
    review = read_review(store, caller, run_id)
    last = {(record.kind, record.target): record for record in review.history}.values()
    carried = [
        Item(kind=r.kind, target=r.target) for r in last if r.carried and r.verdict != "reset"
    ]
    if review.signature_id:
        with store.read() as session:
            signed = Signature.of(session.get_one(SignatureRow, review.signature_id))
        return ReviewState(
            revision=review.revision, signature=signed, signatures=[signed], carried=carried
        )

    done, undone = done_and_undone(review.history)
    refit = why_refit(review.clean()) if review.history else None
    adjudication = adjudication_of(review)
    own = ReviewRow.recording_id == review.run.recording_id, ReviewRow.user_id == review.reviewer_id
    with store.read() as session:
        rows = session.scalars(select(ReviewRow).where(*own)).all()
        row = next((one for one in rows if one.run_id == review.run.id), None)
        signatures = [Signature.of(signed) for one in rows for signed in one.signatures]
        standing = next((one for one in signatures if not one.ended_at), None)
        is_here = standing is not None and standing.run_id == review.run.id
        return ReviewState(
            revision=review.revision,
            can_undo=bool(done),
            can_redo=bool(undone),
            signature=standing if is_here else None,
            elsewhere=None if is_here else standing,
            signatures=sorted(signatures, key=lambda one: one.id),
            refit=refit,
            rerun=row and latest_rerun(session, row),
            carried_from=row and row.carried_from,
            carried=carried,
            changed=row.changed if row else [],
            unmatched=list(unmatched_of(row, review.history)) if row else [],
            adjudication=adjudication,
        )
