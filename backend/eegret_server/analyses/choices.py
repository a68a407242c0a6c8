"""What a study's runs offer to an analysis. It is read from a few, and never from a signal."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from eegret.analyses.cases import Case
from eegret.analyses.parsing import KINDS
from eegret.cleaning import Cleaned, clean
from eegret.errors import ReadError
from eegret.signals import Signal
from eegret_server.accounts.callers import Caller
from eegret_server.analyses.schemas import AnalysisChoices, TaskChoices
from eegret_server.recordings.briefs import visible_briefs
from eegret_server.recordings.queries import tasks_of
from eegret_server.results.standings import Standing, Standings, standings_of
from eegret_server.runs.service import load_run
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow


def get_choices(store: Store, caller: Caller, study_id: str) -> AnalysisChoices:
    briefs = visible_briefs(store, caller, study_id)
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        tasks, standings = tasks_of(session, study), standings_of(session, study, briefs)
    choices = []
    for task in tasks:
        own = [one for one in standings.cleaned if one.facts.task == task.name]
        bases: list[Signal] = []
        for one in _samples(own):
            with suppress(ReadError):  # The results will tell of it.
                bases.append(load_run(store.runs / one.run_id).base)
        grids = [base.epochs for base in bases if base.epochs.is_erp]
        stated = [*(condition["name"] for condition in task.conditions), *task.events]
        conditions = [name for grid in grids for name in grid.codes] if bases else stated
        firsts, lasts = ([float(grid.times[end]) for grid in grids] for end in (0, -1))
        choices.append(
            TaskChoices(
                name=task.name,
                n_cleaned=len(own),
                is_erp=bool(conditions),
                conditions=list(dict.fromkeys(conditions)),
                channels=list(dict.fromkeys(n for base in bases for n in base.layout.scalp_rows)),
                epoch_s=(max(firsts), min(lasts)) if grids else None,
            )
        )
    return AnalysisChoices(tasks=choices, blanks=[kind() for kind in KINDS.values()])


def samples_of(store: Store, standings: Standings) -> list[Case]:
    """As the machine left them. They show how the study's epochs are cut."""
    return [
        Case(one.facts, partial(_opened, store.runs / one.run_id))
        for one in _samples(standings.cleaned)
    ]


def _samples(standings: Sequence[Standing]) -> list[Standing]:
    """The last recording of each task at each site."""
    return list({(one.facts.task, one.facts.site): one for one in standings}.values())


def _opened(folder: Path) -> Cleaned:
    return clean(load_run(folder))
