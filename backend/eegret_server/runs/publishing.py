"""Storing a job's run, as its recording's current one or beside it."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from eegret.measures import Measures
from eegret.measures.rating import Cutoffs
from eegret.monitoring.digests import make_digest
from eegret.recipes.keys import recipe_key
from eegret.reviewing.checklist import Checklist, checklist
from eegret.runs import Run
from eegret.system import sync_folder
from eegret_server.database.columns import now
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, Hold, holding
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.models import Status
from eegret_server.recordings.outdating import compare_with_run, settings_sha256
from eegret_server.recordings.status import announce, undated_id
from eegret_server.releases.models import PinRow
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import DecisionRow, DigestRow, RunRow
from eegret_server.runs.readings import ReadingSettings
from eegret_server.store import Store

_OUTSIDE_LIMITS = {"few_channels", "little_data"}


def publish_run(store: Store, attempt: Attempt, run: Run, folder: Path, measures: Measures) -> None:
    """End an attempt with its result, which is saved in `folder`. All of it appears, or none.

    The run that was current stays as an earlier one, unless it has the same recipe and no use.
    """
    checks, digest = checklist(run), make_digest(run, measures)
    with holding(store, attempt) as hold:
        old, row = hold.recording.run, _add_run(hold, run, measures, checks)
        uploaded_s = int(hold.recording.sources[0].batch.created_at.timestamp())
        hold.session.add(DigestRow(run_id=row.id, uploaded_s=uploaded_s, **digest._asdict()))
        hold.settle(JobState.DONE, Status.READY, stop_message(row))
        replaced = []
        if row.rerun_of:
            hold.job.run_id = row.id
            if row.rerun_of == hold.recording.run_id:
                row.current_since = now()
                announce(hold.study, hold.recording)
        elif not hold.job.tried_recipe:
            hold.recording.make_current(row)
            compare_with_run(hold.study, hold.recording)
            hold.session.flush()
            if old and old.recipe_key == row.recipe_key and not must_stay(hold.session, old.id):
                replaced.append(old.id)
                hold.session.execute(delete(RunRow).where(RunRow.id == old.id))
        folder.rename(store.runs / row.id)
        sync_folder(store.runs)
    remove_folders(store, replaced)


def stop_message(row: RunRow) -> str | None:
    return " ".join(found["message"] for found in row.findings if found["level"] == "stop") or None


def must_stay(session: Session, run_id: str) -> bool:
    """Whether a review or a release has it. Both begin only under the study's lock."""
    is_held = exists().where(ReviewRow.run_id == run_id) | exists().where(PinRow.run_id == run_id)
    return bool(session.scalar(select(is_held)))


def remove_folders(store: Store, run_ids: Iterable[str]) -> None:
    """Call this once the deletion of the runs' rows has been committed."""
    for run_id in run_ids:
        shutil.rmtree(store.runs / run_id, ignore_errors=True)


def _add_run(hold: Hold, run: Run, measures: Measures, checks: Checklist) -> RunRow:
    figures = {figure.name: figure.after for figure in measures.figures}
    settings = settings_sha256(hold.recording)
    # A change of settings ends a cleaning's attempt, but a try goes on with those it read.
    as_read = hold.job.settings_sha256 or settings
    reading = ReadingSettings.of(hold.recording).model_dump(mode="json")
    row = RunRow(
        **_origin(hold),
        id=undated_id(hold.study),
        study_id=hold.study.id,
        recording_id=hold.recording.id,
        version=run.version,
        settings_sha256=as_read,
        reading=reading if as_read == settings else None,
        rating=Cutoffs.model_validate(hold.study.cutoffs).overall(figures),
        figures=figures,
        close_calls=checks.close_calls,
        outside_limits=any(
            one.level == "stop" or (one.level == "warning" and one.code in _OUTSIDE_LIMITS)
            for one in run.findings
        ),
        checklist=checks.model_dump(mode="json"),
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


def _origin(hold: Hold) -> dict[str, str]:
    if not hold.job.review_id:
        recipe = named_recipe(hold.study, hold.recipe_name)
        return {"recipe_name": recipe.name, "recipe_key": recipe_key(recipe)}
    review = hold.session.get_one(ReviewRow, hold.job.review_id)
    return {
        "recipe_name": review.run.recipe_name,
        "recipe_key": review.run.recipe_key,
        "reviewer_id": review.user_id,
        "rerun_of": review.run.rerun_of or review.run_id,
    }
