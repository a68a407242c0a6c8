"""Opening the caller's review of a run."""

from eegret_server.accounts.callers import Caller
from eegret_server.reviews.carrying import carry_over, earlier_run
from eegret_server.reviews.review import Review, load_review
from eegret_server.runs.models import RunRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible


def read_review(store: Store, caller: Caller, run_id: str) -> Review:
    """A run that has taken another's place first gets the caller's overrides on that one.

    Doing so as late as this leaves out none that was made while the new run was under way.
    """
    while True:
        with store.read() as session:
            run = get_visible(session, RunRow, run_id, caller)
            review = load_review(session, store, caller.id, run)
            if not (earlier := earlier_run(session, review)):
                return review
            old = load_review(session, store, caller.id, earlier)
        with review.turn:
            carry_over(old, review)
