"""What a summary's job reads, and how it stores its result."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from sqlalchemy import select

from eegret.errors import ReadError
from eegret.measures.results import Measures
from eegret.system import sync_folder
from eegret_server.database.columns import now
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, Hold, holding
from eegret_server.recordings.models import Status
from eegret_server.results.cases import StudyCases, study_cases
from eegret_server.results.folders import cache_folder, remove_old_summaries, summary_folder
from eegret_server.results.models import SummaryRow
from eegret_server.results.service import delete_summaries, summaries_of
from eegret_server.results.standings import Standing
from eegret_server.reviews.models import SignatureRow
from eegret_server.reviews.review import Review, load_signed
from eegret_server.reviews.views import measures_of
from eegret_server.runs.models import RunRow
from eegret_server.store import Store


@contextmanager
def summarising(store: Store, attempt: Attempt) -> Iterator[tuple[StudyCases, Path]]:
    """The study as it stands, and its cache, which is this attempt's alone during the block."""
    with holding(store, attempt) as hold:
        study_id = hold.study.id
    try:
        # The process of a job that this one replaced may take a few seconds to end.
        with FileLock(store.scratch / f"summary-{study_id}"):
            with holding(store, attempt) as hold:
                study = study_cases(hold.session, store, hold.study)
                _row(hold).basis = study.basis.model_dump(mode="json")
                cache = cache_folder(hold.session, store, study_id)
            yield study, cache
    finally:
        with suppress(OSError):  # The next job or withdrawal tries again.
            remove_old_summaries(store, study_id)


def publish_summary(store: Store, attempt: Attempt, folder: Path) -> None:
    """End an attempt with its result, which is in `folder`, in place of the last one."""
    with holding(store, attempt) as hold:
        row = _row(hold)
        delete_summaries(
            hold.session, [one for one in summaries_of(hold.session, hold.study) if one is not row]
        )
        row.finished_at = now()
        hold.settle(JobState.DONE, Status.READY)
        place = summary_folder(store, row)
        if place.exists():  # An earlier attempt died between this move and its commit.
            place.rename(folder.with_name("unfinished"))
        folder.rename(place)
        sync_folder(store.results)


def final_measures(store: Store, standing: Standing) -> Measures | None:
    """As the review's screen has them, so mostly from the database. None if the run is gone."""
    with store.read() as session:
        if not (run := session.get(RunRow, standing.run_id)):
            return None
        review = Review(store, reviewer_id="", run=run, history=[])
        if standing.signature_id:
            review = load_signed(
                session, store, session.get_one(SignatureRow, standing.signature_id)
            )
    with suppress(ReadError):
        return measures_of(review)
    return None


def _row(hold: Hold) -> SummaryRow:
    return hold.session.scalars(select(SummaryRow).where(SummaryRow.job_id == hold.job.id)).one()
