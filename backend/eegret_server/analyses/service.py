"""Listing and changing a study's analyses."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from eegret.analyses.definitions import Analysis
from eegret.text import folded
from eegret.wording import suggestion
from eegret_server.accounts.callers import Caller
from eegret_server.analyses.choices import samples_of
from eegret_server.analyses.inclusions import copy_overrides, reset_overrides
from eegret_server.analyses.lookup import (
    defaults_for,
    defined_analyses,
    own_analyses,
    recipes_analyses,
)
from eegret_server.analyses.models import AnalysisRow
from eegret_server.analyses.schemas import StudyAnalysis
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, InvalidError, NotFoundError
from eegret_server.recordings.briefs import visible_briefs
from eegret_server.recordings.queries import tasks_of
from eegret_server.recordings.status import lock_study, lock_visible_study
from eegret_server.results.standings import standings_of
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_MOST = 50


def list_analyses(store: Store, caller: Caller, study_id: str) -> list[StudyAnalysis]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        if defined := defined_analyses(session, study):
            return defined
    briefs = visible_briefs(store, caller, study_id)
    with store.read() as session:
        standings = standings_of(session, study, briefs)
    return defaults_for(samples_of(store, standings))


def find_analysis(store: Store, caller: Caller, study_id: str, stem: str) -> StudyAnalysis:
    listed = list_analyses(store, caller, study_id)
    if found := next((one for one in listed if one.stem == stem), None):
        return found
    hint = suggestion(stem, (one.stem for one in listed))
    raise NotFoundError(f"This study has no analysis “{stem}”.{hint}")


def save_analysis(
    store: Store, caller: Caller, study_id: str, analysis: Analysis, stem: str | None = None
) -> StudyAnalysis:
    """With `stem`, in place of that one, whose overrides it takes over."""
    if stem is not None:
        find_analysis(store, caller, study_id, stem)
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        _check(analysis, [one for one in defined_analyses(session, study) if one.stem != stem])
        content = analysis.model_dump(mode="json") | {"tasks": _task_ids(session, study, analysis)}
        row = _own_row(session, study, stem) or AnalysisRow(study_id=study.id)
        row.content = content
        session.add(row)
        if stem and stem != analysis.stem:
            copy_overrides(session, study, stem, analysis.stem)
            _end_overrides(session, caller, study, stem)
        verb = "changed" if stem else "added"
        record(session, caller.name, Event.ANALYSIS, study.id, f"{verb} {analysis.name}")
        saved = own_analyses(session, study)[row]
        return StudyAnalysis(stem=saved.stem, origin="study", recipe=None, analysis=saved)


def delete_analysis(store: Store, caller: Caller, study_id: str, stem: str) -> None:
    found = find_analysis(store, caller, study_id, stem)
    with store.write() as session:
        study = lock_study(session, study_id)
        if not (row := _own_row(session, study, stem)):
            raise ConflictError(
                f"{found.analysis.name} comes from the recipe {found.recipe}. Change it here, or "
                "give the task a recipe without it."
                if found.recipe
                else "The default analyses go once the study has one of its own. Add that."
            )
        session.delete(row)
        _end_overrides(session, caller, study, stem)
        record(session, caller.name, Event.ANALYSIS, study.id, f"deleted {found.analysis.name}")


def _check(analysis: Analysis, others: Sequence[StudyAnalysis]) -> None:
    if same := next((one for one in others if one.stem == analysis.stem), None):
        raise ConflictError(
            f"This study already has an analysis named “{same.analysis.name}”. Choose another name."
        )
    if len(others) >= _MOST:
        raise ConflictError(f"A study can have {_MOST} analyses. Delete one first.")
    if analysis.include.by_hand:
        raise InvalidError(
            "Leave include.by_hand empty. Save the analysis, and then exclude or include each "
            "recording in its results, which notes who did."
        )


def _task_ids(session: Session, study: StudyRow, analysis: Analysis) -> list[str]:
    tasks = {folded(task.name): task for task in tasks_of(session, study)}
    for name in analysis.tasks:
        if folded(name) not in tasks:
            hint = suggestion(name, (task.name for task in tasks.values()))
            raise InvalidError(f"This study has no task “{name}”.{hint}")
    return list(dict.fromkeys(tasks[folded(name)].id for name in analysis.tasks))


def _own_row(session: Session, study: StudyRow, stem: str | None) -> AnalysisRow | None:
    return next((r for r, one in own_analyses(session, study).items() if one.stem == stem), None)


def _end_overrides(session: Session, caller: Caller, study: StudyRow, stem: str) -> None:
    """Or a later analysis of that name would inherit them. A recipe's of that name keeps them."""
    if stem not in (one.stem for one in recipes_analyses(session, study)):
        reset_overrides(session, caller, study, stem)
