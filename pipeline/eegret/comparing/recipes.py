"""What differs between the recipes of two runs."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

from pydantic import JsonValue

from eegret.recipes.recipe import StepSettings
from eegret.runs import Run
from eegret.values import Value


class SettingDifference(Value):
    """A parameter with two values, or a step that only one run has at this place."""

    title: str
    """Of the step."""
    parameter: str | None
    """None for a whole step."""
    a: str | None
    """The value, or all of the step's parameters. None where the run lacks the step."""
    b: str | None


def recipe_differences(a: Run, b: Run) -> list[SettingDifference]:
    """The epochs first, and then the steps in their order. A step that is off counts as absent."""
    titles = {entry.step: entry.title for entry in (*a.log, *b.log)}
    in_a, in_b = ([step for step in run.recipe.steps if step.enabled] for run in (a, b))

    def lone(step: StepSettings, side: str) -> SettingDifference:
        texts = {"a": None, "b": None, side: setting_text(step.parameters)}
        return SettingDifference(title=titles.get(step.step, step.step), parameter=None, **texts)

    found = list(_changed("Epochs", _epoching(a), _epoching(b)))
    names = SequenceMatcher(None, [s.step for s in in_a], [s.step for s in in_b], autojunk=False)
    for change, a_from, a_to, b_from, b_to in names.get_opcodes():
        if change == "equal":
            for one, other in zip(in_a[a_from:a_to], in_b[b_from:b_to], strict=True):
                found += _changed(titles.get(one.step, one.step), one.parameters, other.parameters)
        else:
            found += [lone(step, "a") for step in in_a[a_from:a_to]]
            found += [lone(step, "b") for step in in_b[b_from:b_to]]
    return found


def _epoching(run: Run) -> dict[str, JsonValue]:
    """Only the settings that shaped this run's epochs."""
    resting = {"length_s", "overlap_s"}
    settings = run.recipe.epochs.model_dump(mode="json")
    return {k: v for k, v in settings.items() if (k in resting) != run.base.epochs.is_erp}


def _changed(
    title: str, a: Mapping[str, JsonValue], b: Mapping[str, JsonValue]
) -> Iterator[SettingDifference]:
    for name in dict.fromkeys([*a, *b]):
        one, other = setting_text(a.get(name)), setting_text(b.get(name))
        if one != other:
            yield SettingDifference(title=title, parameter=name, a=one, b=other)


def setting_text(value: JsonValue) -> str:
    """A parameter's value, much as it is written in a recipe."""
    match value:
        case dict():
            return ", ".join(f"{name} = {setting_text(part)}" for name, part in value.items())
        case None | []:
            return "none"
        case list():
            return f"[{', '.join(map(setting_text, value))}]"
        case bool():
            return str(value).lower()
        case float():
            return str(value).removesuffix(".0")
    return str(value)
