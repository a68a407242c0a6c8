"""Running only some of a recipe's stages."""

from eegret.errors import RecipeError
from eegret.recipes.recipe import Recipe, StepSettings
from eegret.steps.building import build_steps
from eegret.steps.step import Repair, Step, Transform


def steps_between(recipe: Recipe, first: int, last: int) -> tuple[StepSettings, ...]:
    """The steps of stages `first` to `last`, after those earlier ones that no file can carry."""
    stages = recipe.stages
    if first > last:
        raise RecipeError(f"The stage {stages[first]} comes after {stages[last]}. Swap the two.")
    chosen = [step for step in recipe.steps if first <= stages.index(step.stage) <= last]
    built = zip(recipe.steps, build_steps(recipe.steps), strict=True)
    pairs = [(settings, step) for settings, step in built if settings.enabled]
    earlier = [pair for pair in pairs if stages.index(pair[0].stage) < first]
    # The training copy is made anew, and channels marked in the file are still interpolated.
    repeated = [s for s, step in earlier if isinstance(step, Transform) and step.on_copy]
    if not any(_interpolates(step) for settings, step in pairs if settings in chosen):
        repeated += [settings for settings, step in earlier if _interpolates(step)][:1]
    steps = (*(step.model_copy(update={"stage": stages[first]}) for step in repeated), *chosen)
    try:
        build_steps(steps)
    except RecipeError as error:
        raise RecipeError(
            f"The stages {stages[first]} to {stages[last]} cannot run by themselves. {error} "
            "Or choose other stages."
        ) from None
    return steps


def _interpolates(step: Step) -> bool:
    return isinstance(step, Repair) and "channel" in step.repairs
