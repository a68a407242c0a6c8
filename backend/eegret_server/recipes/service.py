"""Listing, saving and deleting a study's recipes."""

from contextlib import suppress

from sqlalchemy import delete, exists, or_, select, update
from sqlalchemy.orm import Session

from eegret.errors import RecipeError
from eegret.recipes import DEFAULT_RECIPE, builtin_recipes, recipe_toml
from eegret.recipes.keys import recipe_key
from eegret.recipes.recipe import Recipe
from eegret.wording import listing
from eegret_server.accounts.callers import Caller
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.jobs.models import JobRow, JobState
from eegret_server.jobs.service import IS_OPEN
from eegret_server.recipes.checking import editor_toml, read_recipe, sentence
from eegret_server.recipes.lookup import find_recipe, own_row
from eegret_server.recipes.models import RecipeRow
from eegret_server.recipes.schemas import RecipeDetails, RecipeSummary, RecipeText
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.queries import tasks_of
from eegret_server.recordings.status import lock_visible_study
from eegret_server.runs.models import RunRow
from eegret_server.runs.publishing import must_stay, remove_folders
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow, TaskRow


def list_builtin_recipes() -> Items[RecipeSummary]:
    return Items(items=[_summary(recipe, None) for recipe in builtin_recipes().values()])


def list_recipes(store: Store, caller: Caller, study_id: str) -> Items[RecipeSummary]:
    with store.read() as session:
        study = get_visible(session, StudyRow, study_id, caller)
        own = [_summary(Recipe.model_validate(row.content), row) for row in study.recipes]
        others = [one for one in list_builtin_recipes().items if not own_row(study, one.name)]
    return Items(items=own + others)


def get_recipe(store: Store, caller: Caller, study_id: str, name: str) -> RecipeDetails:
    with store.read() as session:
        return _details(session, get_visible(session, StudyRow, study_id, caller), name)


def export_recipe(store: Store, caller: Caller, study_id: str, name: str) -> str:
    """The whole recipe, which needs no other of the study's to run."""
    with store.read() as session:
        return recipe_toml(existing_recipe(get_visible(session, StudyRow, study_id, caller), name))


def create_recipe(store: Store, caller: Caller, study_id: str, new: RecipeText) -> RecipeDetails:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        row = RecipeRow()
        _fill(study, row, new)
        study.recipes.append(row)
        return _details(session, study, row.name)


def update_recipe(
    store: Store, caller: Caller, study_id: str, name: str, new: RecipeText
) -> RecipeDetails:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        row = _changeable_row(study, name)
        if _is_used(session, row):
            raise ConflictError(
                f"“{row.name}” is in use, so it can no longer change. Save this under another name."
            )
        _drop_tries(session, row)
        _fill(study, row, new)
        return _details(session, study, row.name)


def delete_recipe(store: Store, caller: Caller, study_id: str, name: str) -> None:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        row = _changeable_row(study, name)
        if tasks := [task.name for task in tasks_of(session, study) if task.recipe == row.name]:
            raise ConflictError(
                f"“{row.name}” is the recipe of the task {listing(tasks)}. Apply another first."
            )
        runs = session.execute(
            select(RunRow.id, RecordingRow)
            .join(RecordingRow, RunRow.recording_id == RecordingRow.id)
            .where(RunRow.study_id == study.id, RunRow.recipe_name == row.name)
        ).all()
        if needed := {of.code for run, of in runs if run == of.run_id or must_stay(session, run)}:
            raise ConflictError(
                f"“{row.name}” stays, since its run of {listing(sorted(needed))} is the current "
                "one, has been reviewed or is in a release."
            )
        run_ids = [run_id for run_id, _ in runs]
        session.execute(delete(RunRow).where(RunRow.id.in_(run_ids)))
        # A deleted task stays for its retired recordings, and must name a recipe that exists.
        named = TaskRow.study_id == study.id, TaskRow.recipe == row.name
        session.execute(update(TaskRow).where(*named).values(recipe=DEFAULT_RECIPE))
        _drop_tries(session, row)
        session.delete(row)
    remove_folders(store, run_ids)


def existing_recipe(study: StudyRow, name: str) -> Recipe:
    """The recipe that an address names."""
    if recipe := find_recipe(study, name):
        return recipe
    raise NotFoundError(f"This study has no recipe named “{name}”.")


def _changeable_row(study: StudyRow, name: str) -> RecipeRow:
    recipe = existing_recipe(study, name)
    if row := own_row(study, name):
        return row
    raise ConflictError(f"“{recipe.name}” is built in. Save a copy under another name.")


def _fill(study: StudyRow, row: RecipeRow, new: RecipeText) -> None:
    if find_recipe(study, new.name) and own_row(study, new.name) is not row:
        raise ConflictError(f"There is already a recipe named “{new.name}”. Choose another name.")
    recipe = read_recipe(study, new.toml, new.name)
    origin = find_recipe(study, new.origin or recipe.extends or "")
    row.name, row.text, row.origin = new.name, new.toml, origin.name if origin else None
    row.content = recipe.model_dump(mode="json")


def _is_used(session: Session, row: RecipeRow) -> bool:
    uses = or_(
        exists().where(TaskRow.study_id == row.study_id, TaskRow.recipe == row.name),
        exists().where(RunRow.study_id == row.study_id, RunRow.recipe_name == row.name),
        exists().where(JobRow.study_id == row.study_id, JobRow.tried_recipe == row.name, IS_OPEN),
    )
    return bool(session.scalar(select(uses)))


def _drop_tries(session: Session, row: RecipeRow) -> None:
    """End its tries, failed ones too, which say nothing of the next recipe of that name."""
    tries = JobRow.study_id == row.study_id, JobRow.tried_recipe == row.name
    session.execute(update(JobRow).where(*tries).values(state=JobState.CANCELLED, lease_until=None))


def _summary(recipe: Recipe, row: RecipeRow | None) -> RecipeSummary:
    return RecipeSummary(
        name=recipe.name,
        title=recipe.title,
        description=recipe.description,
        key=recipe_key(recipe),
        is_default=row is None and recipe.name == DEFAULT_RECIPE,
        built_in=row is None,
        origin=row.origin if row else None,
        tmin=recipe.epochs.tmin_s,
        tmax=recipe.epochs.tmax_s,
    )


def _details(session: Session, study: StudyRow, name: str) -> RecipeDetails:
    session.flush()
    recipe, row = existing_recipe(study, name), own_row(study, name)
    text = editor_toml(recipe)
    # The recipe that it extends may have changed or gone since.
    with suppress(RecipeError):
        if row and read_recipe(study, row.text, row.name) == recipe:
            text = row.text
    return RecipeDetails(
        **dict(_summary(recipe, row)),
        editable=row is not None and not _is_used(session, row),
        content=recipe,
        toml=text,
        sentences=list(map(sentence, recipe.steps)),
    )
