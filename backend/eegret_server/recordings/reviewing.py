"""Where a recording stands with its reviewers."""

from sqlalchemy.orm import selectinload

from eegret.measures.rating import Cutoffs
from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.schemas import ReviewStatus
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import RunRow
from eegret_server.studies.supervision import Supervision

WITH_REVIEWS = (
    selectinload(RecordingRow.reruns),
    selectinload(RecordingRow.reviews).options(
        selectinload(ReviewRow.signatures),
        selectinload(ReviewRow.user),
        selectinload(ReviewRow.run),
    ),
)
"""Spares a list the queries of each recording's `review_status`."""


def current_run(recording: RecordingRow, caller: Caller) -> RunRow | None:
    if caller.reviews(recording.study_id):
        return recording.run_for(caller.id)
    return final.run if (final := recording.final_review) else recording.run


def review_status(recording: RecordingRow) -> ReviewStatus | None:
    if not (run := recording.run) or recording.status != Status.READY:
        return None
    cutoffs = Cutoffs.model_validate(recording.study.cutoffs)
    reason = Supervision.model_validate(recording.study.supervision).reason(run, cutoffs)
    if (final := recording.final_review) and final.signature:
        state = "signed" if final.run is recording.run_for(final.user_id) else "changed"
        verdict = final.signature.verdict
        return ReviewStatus(state=state, reason=reason, verdict=verdict, by=final.user.name)
    # Overrides on a run that was only tried are no review of the recording.
    if begun := [review for review in recording.reviews if review.run.current_since]:
        return ReviewStatus(state="in_review", reason=reason, verdict=None, by=begun[-1].user.name)
    if reason:
        return ReviewStatus(state="to_review", reason=reason, verdict=None, by=None)
    return ReviewStatus(state="accepted", reason=None, verdict=None, by=None)
