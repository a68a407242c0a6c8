"""Storing a job's run as its recording's, in the place of one that nobody has reviewed."""

import shutil
from pathlib import Path

from sqlalchemy import delete, exists, select

from eegret.measures import Measures
from eegret.runs import Run
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, Hold, holding
from eegret_server.recordings.models import Status
from eegret_server.recordings.outdating import compare_with_run, settings_sha256
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import DecisionRow, RunRow
from eegret_server.store import Store, sync_folder

_KEPT = (
    "Someone made an override while this recording was being cleaned again, so it keeps its "
    "earlier run, which lacks the latest changes. To apply them, replace it with the same file."
)


def publish_run(store: Store, attempt: Attempt, run: Run, folder: Path, measures: Measures) -> None:
    """End an attempt with its result, which is saved in `folder`. All of it appears, or none."""
    stops = " ".join(finding.message for finding in run.findings if finding.level == "stop")
    with holding(store, attempt) as hold:
        old_id = hold.recording.run_id
        if old_id and _is_reviewed(hold, old_id):
            hold.settle(
                JobState.DONE, Status.READY, _KEPT if hold.recording.outdated else stops or None
            )
            return
        row = hold.recording.run = _add_run(hold, run, measures)
        hold.settle(JobState.DONE, Status.READY, stops or None)
        compare_with_run(hold.study, hold.recording)
        hold.session.flush()
        if old_id:
            hold.session.execute(delete(RunRow).where(RunRow.id == old_id))
        folder.rename(store.runs / row.id)
        sync_folder(store.runs)
    if old_id:
        shutil.rmtree(store.runs / old_id, ignore_errors=True)


def _is_reviewed(hold: Hold, run_id: str) -> bool:
    # An override takes this lock too, so none can come between the answer and the commit.
    hold.session.execute(select(RunRow.id).where(RunRow.id == run_id).with_for_update())
    return bool(hold.session.scalar(select(exists().where(ReviewRow.run_id == run_id))))


def _add_run(hold: Hold, run: Run, measures: Measures) -> RunRow:
    row = RunRow(
        study_id=hold.study.id,
        recording_id=hold.recording.id,
        version=run.version,
        # They are those that the job read, since a change would have ended its attempt.
        settings_sha256=settings_sha256(hold.recording),
        rating=measures.rating,
        counts=measures.counts.model_dump(mode="json"),
        recipe=run.recipe.model_dump(mode="json"),
        findings=[finding.model_dump(mode="json") for finding in run.findings],
        measures=measures.model_dump(mode="json"),
    )
    hold.session.add(row)
    hold.session.flush()
    columns = {"kind", "target", "verdict", "doubt", "evidence"}
    hold.session.add_all(
        DecisionRow(run_id=row.id, **decision.model_dump(mode="json", include=columns))
        for decision in run.decisions
    )
    return row
