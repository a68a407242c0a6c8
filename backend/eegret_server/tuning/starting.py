"""Queuing a tuning, and what its job reads and stores."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.recipes import builtin_recipes
from eegret.tuning import Ranking, Sweep, knobs, ranking, sweeping
from eegret.tuning.plantings import KINDS, checked_kinds
from eegret.wording import listing
from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.jobs.models import JobKind, JobRow, JobState
from eegret_server.jobs.service import Attempt, holding
from eegret_server.recipes.lookup import named_recipe
from eegret_server.recipes.service import existing_recipe
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.service import check_answered, check_in_use
from eegret_server.recordings.status import lock_visible
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow, TaskRow
from eegret_server.studies.tasks import with_task_epochs
from eegret_server.tuning.models import TuningRow
from eegret_server.tuning.schemas import NewTuning, Plan, SweepSettings, Tunables, Tuning
from eegret_server.tuning.service import summary


def get_tunables(store: Store, caller: Caller, study_id: str, name: str) -> Tunables:
    with store.read() as session:
        recipe = existing_recipe(get_visible(session, StudyRow, study_id, caller), name)
    return Tunables(knobs=knobs.knobs(recipe), kinds=list(KINDS))


def start_tuning(store: Store, caller: Caller, recording_id: str, new: NewTuning) -> Tuning:
    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        check_in_use(recording)
        check_answered(recording)
        plan, title = _planned(study, recording.task, new)
        _with_epochs(plan, recording.task)  # Refuses a misfit now, and not in the job.
        is_quick = plan.sweep is not None
        job = JobRow(
            study_id=study.id, kind=JobKind.TUNE, recording_id=recording.id, urgent=is_quick
        )
        row = TuningRow(study_id=study.id, job=job, title=title, plan=plan.model_dump(mode="json"))
        session.add(row)
        session.flush()
        return summary(row)


def read_plan(store: Store, attempt: Attempt) -> Plan:
    """With the epochs of the recording's task."""
    with holding(store, attempt) as hold:
        plan = Plan.model_validate(_row_of(hold.session, attempt).plan)
        return _with_epochs(plan, hold.recording.task)


def publish_tuning(store: Store, attempt: Attempt, result: Sweep | Ranking) -> None:
    with holding(store, attempt) as hold:
        _row_of(hold.session, attempt).result = result.model_dump(mode="json")
        hold.settle(JobState.DONE, Status.READY)


def _row_of(session: Session, attempt: Attempt) -> TuningRow:
    return session.scalars(select(TuningRow).where(TuningRow.job_id == attempt.job_id)).one()


def _with_epochs(plan: Plan, task: TaskRow) -> Plan:
    return plan.model_copy(update={"recipes": [with_task_epochs(r, task) for r in plan.recipes]})


def _planned(study: StudyRow, task: TaskRow, new: NewTuning) -> tuple[Plan, str]:
    usual = [task.recipe] if new.sweep else list(builtin_recipes())
    recipes = [
        named_recipe(study, name) for name in (usual if new.recipes is None else new.recipes)
    ]
    if new.sweep is None:
        ranking.require_distinct(recipes)
        count = new.plantings or ranking.PLANTINGS
        title = f"Ranking of {listing((recipe.name for recipe in recipes), most=4)}"
        return Plan(recipes=recipes, sweep=None, plantings=count, seed=new.seed), title
    if len(recipes) != 1:
        raise InvalidError(f"A sweep takes one recipe, not {len(recipes)}.")
    knob = knobs.find_knob(recipes[0], new.sweep.step, new.sweep.parameter)
    sweep = SweepSettings(
        step=knob.number,
        parameter=knob.parameter,
        values=knobs.values_for(recipes[0], knob, new.sweep.values),
        planted=list(
            knob.planted if new.sweep.planted is None else checked_kinds(new.sweep.planted)
        ),
    )
    count = new.plantings or sweeping.PLANTINGS
    title = f"{knob.parameter} of {knob.step} in {recipes[0].name}"
    return Plan(recipes=recipes, sweep=sweep, plantings=count, seed=new.seed), title
