"""Which analyses a study has: its own, those of its tasks' recipes, or else the default ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.analyses.cases import Case
from eegret.analyses.defaults import default_analyses
from eegret.analyses.definitions import Analysis
from eegret.analyses.parsing import parse_analysis
from eegret.text import folded
from eegret_server.analyses.models import AnalysisRow
from eegret_server.analyses.schemas import StudyAnalysis
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recordings.queries import tasks_of
from eegret_server.studies.models import StudyRow, TaskRow


def defined_analyses(session: Session, study: StudyRow) -> list[StudyAnalysis]:
    """One of the study's own takes the place of a recipe's of that name."""
    own = [
        StudyAnalysis(stem=analysis.stem, origin="study", recipe=None, analysis=analysis)
        for analysis in own_analyses(session, study).values()
    ]
    stems = {one.stem for one in own}
    return [*own, *(one for one in recipes_analyses(session, study) if one.stem not in stems)]


def defaults_for(cases: Sequence[Case]) -> list[StudyAnalysis]:
    """This opens the cases' runs, so call it outside a transaction."""
    return [
        StudyAnalysis(stem=analysis.stem, origin="default", recipe=None, analysis=analysis)
        for analysis in default_analyses(cases)
    ]


def own_analyses(session: Session, study: StudyRow) -> dict[AnalysisRow, Analysis]:
    tasks = session.execute(select(TaskRow.id, TaskRow.name).where(TaskRow.study_id == study.id))
    names = dict(tasks.all())
    rows = select(AnalysisRow).where(AnalysisRow.study_id == study.id).order_by(AnalysisRow.id)
    return {
        row: parse_analysis(row.content | {"tasks": [names[one] for one in row.content["tasks"]]})
        for row in session.scalars(rows)
    }


def recipes_analyses(session: Session, study: StudyRow) -> Iterator[StudyAnalysis]:
    """Each is of the tasks that have its recipe. Two that differ cannot share a name."""
    tasks: dict[Analysis, list[str]] = defaultdict(list)
    recipes: dict[Analysis, str] = {}
    for task in tasks_of(session, study):
        recipe = named_recipe(study, task.recipe)
        for analysis in recipe.analyses:
            if not analysis.tasks or folded(task.name) in map(folded, analysis.tasks):
                tasks[analysis].append(task.name)
                recipes.setdefault(analysis, recipe.name)
    stems = set[str]()
    for analysis, names in tasks.items():
        own = analysis.model_copy(update={"tasks": tuple(names)})
        while own.stem in stems:
            own = own.model_copy(update={"name": f"{recipes[analysis]}: {own.name}"[:200]})
            if own.stem in stems:  # A stem is cut short, so a long name may not have changed it.
                own = own.model_copy(update={"name": f"{len(stems) + 1} {own.name}"[:200]})
        stems.add(own.stem)
        yield StudyAnalysis(stem=own.stem, origin="recipe", recipe=recipes[analysis], analysis=own)
