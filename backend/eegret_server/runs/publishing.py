"""Storing a job's run, as its recording's current one or beside it."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from eegret.measures import Measures
from eegret.runs import Run
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, Hold, holding
from eegret_server.recipes.lookup import named_recipe, recipe_key
from eegret_server.recordings.models import Status
from eegret_server.recordings.outdating import compare_with_run, settings_sha256
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import DecisionRow, RunRow
from eegret_server.store import Store, sync_folder


def publish_run(store: Store, attempt: Attempt, run: Run, folder: Path, measures: Measures) -> None:
    """End an attempt with its result, which is saved in `folder`. All of it appears, or none.

    The run that was current stays as an earlier one, unless it has the same recipe and no review.
    """
    with holding(store, attempt) as hold:
        old, row = hold.recording.run, _add_run(hold, run, measures)
        hold.settle(JobState.DONE, Status.READY, stop_message(row))
        replaced = []
        if not hold.job.tried_recipe:
            hold.recording.run = row
            compare_with_run(hold.study, hold.recording)
            hold.session.flush()
            if old and old.recipe_key == row.recipe_key and not is_reviewed(hold.session, old.id):
                replaced.append(old.id)
                hold.session.execute(delete(RunRow).where(RunRow.id == old.id))
        folder.rename(store.runs / row.id)
        sync_folder(store.runs)
    remove_folders(store, replaced)


def stop_message(row: RunRow) -> str | None:
    return " ".join(found["message"] for found in row.findings if found["level"] == "stop") or None


def is_reviewed(session: Session, run_id: str) -> bool:
    # An override takes this lock too, so none can come between the answer and the commit.
    session.execute(select(RunRow.id).where(RunRow.id == run_id).with_for_update())
    return bool(session.scalar(select(exists().where(ReviewRow.run_id == run_id))))


def remove_folders(store: Store, run_ids: Iterable[str]) -> None:
    """Call this once the deletion of the runs' rows has been committed."""
    for run_id in run_ids:
        shutil.rmtree(store.runs / run_id, ignore_errors=True)


def _add_run(hold: Hold, run: Run, measures: Measures) -> RunRow:
    recipe = named_recipe(hold.study, hold.recipe_name)
    row = RunRow(
        study_id=hold.study.id,
        recording_id=hold.recording.id,
        version=run.version,
        recipe_name=recipe.name,
        recipe_key=recipe_key(recipe),
        # A change of settings ends a cleaning's attempt, but a try goes on with those it read.
        settings_sha256=hold.job.settings_sha256 or settings_sha256(hold.recording),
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
