"""What a run looks like under the caller's overrides. All of it comes through `clean`."""

import threading
from functools import lru_cache

from sqlalchemy import select, update

from eegret.exports.decisions import DecisionsDocument, decisions_document
from eegret.figures.summary import summary_figures
from eegret.measures import Measures, measure
from eegret.verdicts import standing
from eegret_server.accounts.schemas import User
from eegret_server.reviews.models import ReviewRow
from eegret_server.reviews.schemas import Figure, Figures
from eegret_server.reviews.service import Review, read_review
from eegret_server.runs.models import RunRow
from eegret_server.store import Store


def get_decisions(store: Store, caller: User, run_id: str) -> DecisionsDocument:
    return decisions_document(read_review(store, caller, run_id).clean())


def get_measures(store: Store, caller: User, run_id: str) -> Measures:
    return measures_of(read_review(store, caller, run_id))


def get_figures(store: Store, caller: User, run_id: str) -> Figures:
    figures = summary_figures(get_measures(store, caller, run_id))
    return Figures(**{name: Figure.of(figure) for name, figure in figures.items()})


def measures_of(review: Review) -> Measures:
    """The measures at exactly this revision. They are computed once, and then stored."""
    store = review.store
    if not standing(review.overrides):
        with store.read() as session:
            stored = session.scalar(select(RunRow.measures).where(RunRow.id == review.run.id))
        return Measures.model_validate(stored)

    with _turn(review.run.id, review.reviewer.id):
        with store.read() as session:
            stored = session.scalar(
                select(ReviewRow.measures).where(
                    review.is_row, ReviewRow.measured_revision == review.revision
                )
            )
        if stored is not None:
            return Measures.model_validate(stored)
        measures = measure(review.clean())
        stored = measures.model_dump(mode="json")
        with store.write() as session:
            session.execute(
                update(ReviewRow)
                .where(review.is_row, ReviewRow.revision == review.revision)
                .values(measures=stored, measured_revision=review.revision)
            )
        return measures


@lru_cache(maxsize=1024)
def _turn(run_id: str, user_id: str) -> threading.Lock:
    """The browser asks for measures and figures together. The second waits for the first's work."""
    return threading.Lock()
