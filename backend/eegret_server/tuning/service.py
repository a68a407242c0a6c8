"""Showing, exporting and deleting tunings, and saving a sweep's best value."""

from itertools import count

from pydantic import TypeAdapter
from sqlalchemy import select

from eegret.recipes.keys import recipe_key
from eegret.recipes.recipe import Recipe
from eegret.tuning import Ranking, Sweep
from eegret.tuning.knobs import tuned_toml, with_value
from eegret.tuning.reports import csv_of, figure_of, page_of, report_of
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobRow, JobState
from eegret_server.jobs.service import cancel
from eegret_server.recipes.lookup import find_recipe
from eegret_server.recipes.schemas import RecipeDetails, RecipeText
from eegret_server.recipes.service import create_recipe, get_recipe
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.status import lock_visible
from eegret_server.reviews.schemas import Figure
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow
from eegret_server.tuning.models import TuningRow
from eegret_server.tuning.schemas import Plan, Tuning, TuningDetails

_RESULT = TypeAdapter[Sweep | Ranking](Sweep | Ranking)
_STEM = 45
"""Of a recipe's name, which leaves room for `-tuned-2` and the like."""


def summary(row: TuningRow) -> Tuning:
    job = row.job
    return Tuning(
        id=row.id,
        recording_id=job.recording_id,
        title=row.title,
        created=row.created_at,
        job_id=job.id,
        status=job.state.shown,
        message=job.message,
        stage=job.stage,
        progress=job.progress,
    )


def list_tunings(store: Store, caller: Caller, study_id: str) -> Items[Tuning]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        rows = select(TuningRow).where(TuningRow.study_id == study.id).order_by(TuningRow.id.desc())
        return Items(items=[summary(row) for row in session.scalars(rows)])


def get_tuning(store: Store, caller: Caller, tuning_id: str) -> TuningDetails:
    with store.read() as session:
        row = get_visible(session, TuningRow, tuning_id, caller)
        if row.job.state != JobState.DONE:
            return TuningDetails(**dict(summary(row)))
        result, recording = _result(row), session.get_one(RecordingRow, row.job.recording_id)
        tuned = _tuned(row, result)
        return TuningDetails(
            **dict(summary(row)),
            report=report_of(result),
            chart=Figure.of(figure_of(result)),
            offers_recipe=tuned is not None,
            saved_as=tuned and _saved_as(session.get_one(StudyRow, row.study_id), tuned),
            outdated=row.job.settings_sha256 != settings_sha256(recording),
        )


def export_table(store: Store, caller: Caller, tuning_id: str) -> str:
    result, _ = _downloaded(store, caller, tuning_id, "tuning.csv")
    return csv_of(result)


def export_page(store: Store, caller: Caller, tuning_id: str) -> str:
    return page_of(*_downloaded(store, caller, tuning_id, "tuning.html"))


def delete_tuning(store: Store, caller: Caller, tuning_id: str) -> None:
    with store.write() as session:
        _, row = lock_visible(session, TuningRow, tuning_id, caller)
        cancel(session, JobRow.id == row.job_id)
        session.delete(row)


def save_best(store: Store, caller: Caller, tuning_id: str) -> RecipeDetails:
    with store.read() as session:
        row = get_visible(session, TuningRow, tuning_id, caller)
        study, result = session.get_one(StudyRow, row.study_id), _result(row)
        tuned = _tuned(row, result)
        if tuned is None or not isinstance(result, Sweep) or result.best is None:
            raise ConflictError("Only a sweep in which another value did best gives a recipe.")
        saved = _saved_as(study, tuned)
        swept = Plan.model_validate(row.plan).recipes[0]
        today = find_recipe(study, swept.name)
        # A recipe that has been edited or deleted since is not the one that was swept.
        parent = swept.name if today and recipe_key(today) == recipe_key(swept) else None
        names = (f"{swept.name[:_STEM]}-tuned{f'-{n}' * (n > 1)}" for n in count(1))
        text = RecipeText(
            name=next(name for name in names if not find_recipe(study, name)),
            toml=tuned_toml(swept, result.knob, result.best, extends=parent),
            origin=parent,
        )
    if saved:
        return get_recipe(store, caller, study.id, saved)
    return create_recipe(store, caller, study.id, text)


def _downloaded(
    store: Store, caller: Caller, tuning_id: str, name: str
) -> tuple[Sweep | Ranking, str]:
    """The result and its recording's code, once the download is in the audit log."""
    with store.write() as session:
        row = get_visible(session, TuningRow, tuning_id, caller)
        recording = session.get_one(RecordingRow, row.job.recording_id)
        record_about(session, caller.name, Event.DOWNLOAD, recording, name)
        return _result(row), recording.code


def _result(row: TuningRow) -> Sweep | Ranking:
    if row.result is None:
        raise ConflictError("This tuning has no result. Wait for it, or start another.")
    return _RESULT.validate_python(row.result)


def _tuned(row: TuningRow, result: Sweep | Ranking) -> Recipe | None:
    if isinstance(result, Ranking) or result.best is None or result.best == result.knob.current:
        return None
    return with_value(Plan.model_validate(row.plan).recipes[0], result.knob, result.best)


def _saved_as(study: StudyRow, tuned: Recipe) -> str | None:
    keys = {recipe_key(Recipe.model_validate(row.content)): row.name for row in study.recipes}
    return keys.get(recipe_key(tuned))
