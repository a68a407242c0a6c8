"""Two recipes over all the recordings of a study, but for the retired ones."""

from collections import defaultdict

from sqlalchemy import Select, func, select
from sqlalchemy.orm import aliased, undefer

from eegret.comparing.quality import pair_figures
from eegret.figures.comparison import paired_figure
from eegret.measures import Measures
from eegret.measures.rating import Cutoffs
from eegret.verdicts import standing
from eegret_server.accounts.callers import Caller
from eegret_server.comparisons.schemas import (
    ComparedFigure,
    ComparedRecording,
    RecipeComparison,
    RunQuality,
    UsedRecipe,
)
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.reviewing import WITH_REVIEWS, current_run
from eegret_server.reviews.schemas import Figure
from eegret_server.reviews.service import read_review
from eegret_server.reviews.views import measures_of
from eegret_server.runs.models import RunRow
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow


def list_used_recipes(store: Store, caller: Caller, study_id: str) -> Items[UsedRecipe]:
    used = (
        _runs(caller, study_id)
        .with_only_columns(
            RunRow.recipe_key,
            func.min(RunRow.id).label("first_id"),
            func.max(RunRow.id).label("last_id"),
            func.count(RunRow.recording_id.distinct()).label("n_recordings"),
        )
        .group_by(RunRow.recipe_key)
        .order_by(None)
        .subquery()
    )
    first, last = aliased(RunRow), aliased(RunRow)
    query = (
        select(used.c.recipe_key, last.recipe_name, used.c.n_recordings, first.created_at)
        .join_from(used, first, first.id == used.c.first_id)
        .join(last, last.id == used.c.last_id)
        .order_by(first.id)
    )
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        rows = session.execute(query).all()
    recipes = [
        UsedRecipe(
            key=key,
            name=name,
            n_recordings=n_recordings,
            first_used=first_used if caller.sees_sources(study_id) else None,
        )
        for key, name, n_recordings, first_used in rows
    ]
    return Items(items=sorted(recipes, key=lambda recipe: -recipe.n_recordings))


def compare_recipes(
    store: Store, caller: Caller, study_id: str, a: str, b: str
) -> RecipeComparison:
    runs = _runs(caller, study_id).where(RunRow.recipe_key.in_([a, b]))
    candidates = defaultdict(list)
    with store.read() as session:
        cutoffs = Cutoffs.model_validate(get_visible(session, StudyRow, study_id, caller).cutoffs)
        recordings = session.scalars(
            visible(RecordingRow, caller)
            .where(RecordingRow.study_id == study_id, ~RecordingRow.retired)
            .options(*WITH_REVIEWS)
            .order_by(RecordingRow.number)
        ).all()
        settings = {recording.id: settings_sha256(recording) for recording in recordings}
        current = {one.id: current_run(one, caller) for one in recordings}
        for run in session.scalars(runs.options(undefer(RunRow.measures))):
            candidates[run.recording_id, run.recipe_key].append(run)

    measures: dict[str, Measures] = {}

    def quality(recording: RecordingRow, key: str) -> RunQuality | None:
        """Of the run with today's settings if there is one; then the current; then the newest."""
        today = settings[recording.id]
        run = max(
            candidates[recording.id, key],
            key=lambda run: (run.settings_sha256 == today, run is current[recording.id], run.id),
            default=None,
        )
        if run is None:
            return None
        review = read_review(store, caller, run.id) if recording.reviews else None
        measures[run.id] = (
            measures_of(review) if review else cutoffs.apply(Measures.model_validate(run.measures))
        )
        return RunQuality(
            run_id=run.id,
            outdated=run.settings_sha256 != today,
            has_overrides=bool(review and standing(review.overrides)),
            rating=measures[run.id].rating,
            figures={figure.name: figure.after for figure in measures[run.id].figures},
        )

    rows = [
        ComparedRecording(
            id=recording.id,
            code=recording.code,
            file=recording.sources[0].path if caller.sees_sources(study_id) else None,
            task=recording.task.name,
            a=quality(recording, a),
            b=quality(recording, b),
        )
        for recording in recordings
    ]
    paired = pair_figures(
        {
            row.id: (measures[row.a.run_id], measures[row.b.run_id])
            for row in rows
            if row.a and row.b
        }
    )
    codes = {row.id: row.code for row in rows}
    return RecipeComparison(
        recordings=rows,
        figures=[
            ComparedFigure(summary=summary, chart=Figure.of(paired_figure(summary, pairs, codes)))
            for summary, pairs in paired
        ],
    )


def _runs(caller: Caller, study_id: str) -> Select[RunRow]:
    """The oldest first."""
    return (
        visible(RunRow, caller)
        .join(RecordingRow, RecordingRow.id == RunRow.recording_id)
        .where(RunRow.study_id == study_id, ~RecordingRow.retired)
        .order_by(RunRow.id)
    )
