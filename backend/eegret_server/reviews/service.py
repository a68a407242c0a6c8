"""Opening a review: the caller's own, or a signed one."""

from eegret_server.accounts.callers import Caller
from eegret_server.errors import ConflictError
from eegret_server.recordings.models import RecordingRow
from eegret_server.reviews.carrying import carry_over, earlier_run
from eegret_server.reviews.review import Review, load_review, load_signed
from eegret_server.runs.finding import find_run
from eegret_server.store import Store

_NOBODY = ""


def read_review(store: Store, caller: Caller, run_id: str) -> Review:
    """The caller's review of a run or, if they cannot review, the final one.

    A run that has taken another's place first gets the caller's overrides on that one. Doing so
    as late as this leaves out none that was made while the new run was under way.
    """
    while True:
        with store.read() as session:
            run, signature = find_run(session, run_id, caller)
            if signature:
                return load_signed(session, store, signature)
            if not caller.reviews(run.study_id):
                final = session.get_one(RecordingRow, run.recording_id).final
                if final and final.review.run is run:
                    return load_signed(session, store, final)
                return Review(store, _NOBODY, run, [])
            review = load_review(session, store, caller.id, run)
            if not (earlier := earlier_run(session, review)):
                return review
            old = load_review(session, store, caller.id, earlier)
        with review.turn:
            carry_over(old, review)


def own_review(store: Store, caller: Caller, run_id: str) -> Review:
    """In order to change it."""
    review = read_review(store, caller, run_id)
    if review.signature_id:
        raise ConflictError(f"That id is a signature's. Use that of its run, {review.run.id}.")
    return review
