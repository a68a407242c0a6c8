"""Opening the caller's review of a run or, if they cannot review, the final one."""

from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow
from eegret_server.reviews.carrying import carry_over, earlier_run
from eegret_server.reviews.review import Review, load_review
from eegret_server.runs.models import RunRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible

_NOBODY = ""


def read_review(store: Store, caller: Caller, run_id: str) -> Review:
    """A run that has taken another's place first gets the caller's overrides on that one.

    Doing so as late as this leaves out none that was made while the new run was under way.
    """
    while True:
        with store.read() as session:
            run = get_visible(session, RunRow, run_id, caller)
            if not caller.reviews(run.study_id):
                final = session.get_one(RecordingRow, run.recording_id).final_review
                signer = final.user_id if final and final.run_id == run.id else _NOBODY
                return load_review(session, store, signer, run)
            review = load_review(session, store, caller.id, run)
            if not (earlier := earlier_run(session, review)):
                return review
            old = load_review(session, store, caller.id, earlier)
        with review.turn:
            carry_over(old, review)
