"""What a run looks like under the caller's overrides. All of it comes through `clean`."""

from collections.abc import Iterable

from sqlalchemy import select, update

from eegret.decisions import Override
from eegret.exports.decisions import DecisionsDocument, decisions_document
from eegret.figures.summary import summary_figures
from eegret.measures import Measures, measure
from eegret.measures.rating import Cutoffs
from eegret.verdicts import standing
from eegret_server.accounts.callers import Caller
from eegret_server.reviews.models import ReviewRow
from eegret_server.reviews.review import Review
from eegret_server.reviews.schemas import Figure, Figures
from eegret_server.reviews.service import read_review
from eegret_server.runs.models import RunRow
from eegret_server.runs.service import open_run
from eegret_server.store import Store
from eegret_server.studies.deviations import read_deviations
from eegret_server.studies.models import StudyRow


def get_decisions(store: Store, caller: Caller, run_id: str) -> DecisionsDocument:
    review = read_review(store, caller, run_id)
    document = decisions_document(review.clean())
    findings = [*read_deviations(store, review.run), *document.findings]
    return document.model_copy(update={"findings": findings})


def get_measures(store: Store, caller: Caller, run_id: str) -> Measures:
    return measures_of(read_review(store, caller, run_id))


def get_figures(store: Store, caller: Caller, run_id: str) -> Figures:
    figures = summary_figures(get_measures(store, caller, run_id))
    return Figures(**{name: Figure.of(figure) for name, figure in figures.items()})


def measures_of(review: Review) -> Measures:
    """The measures at exactly this revision, rated by the study's cut-offs."""
    with review.store.read() as session:
        cutoffs = session.get_one(StudyRow, review.run.study_id).cutoffs
    return Cutoffs.model_validate(cutoffs).apply(_stored_measures(review))


def _stored_measures(review: Review) -> Measures:
    """They are computed when first asked for."""
    store = review.store
    imposed = open_run(store, review.run).imposed
    if _verdicts([*imposed, *review.overrides]) == _verdicts(imposed):
        with store.read() as session:
            stored = session.scalar(select(RunRow.measures).where(RunRow.id == review.run.id))
        return Measures.model_validate(stored)

    with review.turn:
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


def _verdicts(overrides: Iterable[Override]) -> set[tuple[str, str, str]]:
    return {(one.kind, one.target, one.verdict) for one in standing(overrides)}
