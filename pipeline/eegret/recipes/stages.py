"""Running only some of a recipe's stages."""

from eegret.errors import RecipeError
from eegret.recipes.recipe import Recipe, StepSettings
from eegret.steps.building import build_steps
from eegret.steps.repairs.average_reference import AverageReference
from eegret.steps.repairs.channel_reference import ChannelReference
from eegret.steps.repairs.mastoid_reference import MastoidReference
from eegret.steps.repairs.robust_reference import RobustReference
from eegret.steps.step import Repair, Step, Transform

_REFERENCES = (AverageReference, ChannelReference, MastoidReference, RobustReference)


def steps_between(recipe: Recipe, first: int, last: int) -> tuple[StepSettings, ...]:
    """The steps of stages `first` to `last`, after those earlier ones that no file can carry."""
    stages = recipe.stages
    if first > last:
        raise RecipeError(f"The stage {stages[first]} comes after {stages[last]}. Swap the two.")
    chosen = [step for step in recipe.steps if first <= stages.index(step.stage) <= last]
    built = zip(recipe.steps, build_steps(recipe.steps), strict=True)
    pairs = [(settings, step) for settings, step in built if settings.enabled]
    earlier = [pair for pair in pairs if stages.index(pair[0].stage) < first]
    repeated = [settings for settings, step in earlier if _is_repeated(step)]
    steps = (*(step.model_copy(update={"stage": stages[first]}) for step in repeated), *chosen)
    try:
        build_steps(steps)
    except RecipeError as error:
        raise RecipeError(
            f"The stages {stages[first]} to {stages[last]} cannot run by themselves. {error} "
            "Or choose other stages."
        ) from None
    return steps


def _is_repeated(step: Step) -> bool:
    """The training copy is made anew. References and interpolations change nothing the second
    time, except that they follow what is rejected later, as they do in a whole run.
    """
    if isinstance(step, Repair):
        replaces = bool({"channel", "cell", "stretch"} & set(step.repairs))
        return replaces or isinstance(step, _REFERENCES)
    return isinstance(step, Transform) and step.on_copy
