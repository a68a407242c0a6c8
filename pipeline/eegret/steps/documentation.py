"""What each step is and takes, for the browser's form and for docs/steps.md."""

import inspect
from typing import Any, Literal

from pydantic import BaseModel, JsonValue
from pydantic_core import to_jsonable_python

from eegret.decisions import Kind
from eegret.recipes.recipe import Recipe
from eegret.steps.catalogue import catalogue, package_of
from eegret.steps.step import Detector, Step
from eegret.values import Value

ValueType = Literal["number", "integer", "boolean", "text", "choice", "other"]

_TYPES: dict[str, ValueType] = {
    "number": "number",
    "integer": "integer",
    "boolean": "boolean",
    "string": "text",
}
_UNITS = {
    "s": "s",
    "ms": "ms",
    "hz": "Hz",
    "uv": "µV",
    "db": "dB",
    "sd": "SD",
    "rad": "rad",
    "mads": "MAD",
    "percent": "%",
}
_WORDS = {
    "n": "number of",
    "min": "minimum",
    "max": "maximum",
    "sfreq": "sampling rate",
    "highpass": "high-pass",
    "lowpass": "low-pass",
    "sd": "SD",
    "ransac": "RANSAC",
    "matlab": "MATLAB",
}
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
SECTIONS = ("epochs", "peeks")


class Parameter(Value):
    """A field of a step, reduced to what a form needs."""

    name: str
    label: str
    unit: str | None
    meaning: str
    type: ValueType
    """Of the value, or of each item of a list. A form takes `other` as JSON."""
    is_list: bool
    length: int | None
    """Of a list, if it is fixed."""
    choices: tuple[str | int | float, ...]
    """All that a `choice` may be. With another type, words that may stand in for the value."""
    bounds: str
    """In words, like `above 0, at most 60`."""
    optional: bool
    required: bool
    """It has no default."""
    default: JsonValue


class StepDescription(Value):
    name: str
    title: str
    kind: Literal["transform", "detect", "decompose", "repair"]
    judges: Kind | None
    summary: str
    citation: str
    package: str | None
    """The package that adds it, if that is not Eegret."""
    parameters: tuple[Parameter, ...]


class Catalogue(Value):
    """All that a recipe can hold."""

    steps: tuple[StepDescription, ...]
    epochs: tuple[Parameter, ...]
    peeks: tuple[Parameter, ...]


def describe_catalogue() -> Catalogue:
    sections = {name: Recipe.model_fields[name].get_default() for name in SECTIONS}
    return Catalogue(
        steps=tuple(_describe_step(step) for _, step in sorted(catalogue().items())),
        **{name: _parameters(type(section)) for name, section in sections.items()},
    )


def _describe_step(step: type[Step]) -> StepDescription:
    package = package_of(step)
    return StepDescription(
        name=step.name,
        title=step.title,
        kind=step.kind,
        judges=step.judges if issubclass(step, Detector) else None,
        summary=_one_line(inspect.cleandoc(step.__doc__ or "")),
        citation=step.citation,
        package=package.name if package else None,
        parameters=_parameters(step),
    )


def _parameters(model: type[BaseModel]) -> tuple[Parameter, ...]:
    schema = model.model_json_schema()
    shared = schema.get("$defs", {})
    # A step's own parameters come before those that it inherits, such as `advisory`.
    bases = [base.model_fields for base in model.__mro__ if issubclass(base, Step)]
    names = sorted(schema["properties"], key=lambda name: sum(name in base for base in bases))
    return tuple(_parameter(model, name, schema["properties"][name], shared) for name in names)


def _parameter(
    model: type[BaseModel], name: str, schema: dict[str, Any], shared: dict[str, Any]
) -> Parameter:
    field = model.model_fields[name]
    options = [_resolved(option, shared) for option in schema.get("anyOf", [schema])]
    values = [option for option in options if option.get("type") != "null"]
    free = [option for option in values if not _choices(option)]
    words = [word for option in values for word in _choices(option)]
    value = (free or values)[0]
    is_list = value.get("type") == "array"
    item = _resolved(value.get("items") or value.get("prefixItems", [value])[0], shared)
    value_type = "choice" if _choices(item) else _TYPES.get(item.get("type", ""), "other")
    stem, _, suffix = name.rpartition("_")
    unit = _UNITS.get(suffix) if stem else None
    limits = schema | item
    return Parameter(
        name=name,
        label=field.title or _label(stem if unit else name),
        unit=unit,
        meaning=_one_line(field.description or ""),
        type="other" if len(free) > 1 else value_type,
        is_list=is_list,
        length=len(value.get("prefixItems", ())) or None,
        choices=tuple(words or _choices(item)),
        bounds=", ".join(f"{say} {limits[key]:g}" for key, say in _BOUNDS.items() if key in limits),
        optional=len(values) < len(options),
        required=field.is_required(),
        default=None
        if field.is_required()
        else to_jsonable_python(field.get_default(call_default_factory=True)),
    )


def _label(name: str) -> str:
    words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return words[:1].upper() + words[1:]


def _resolved(schema: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    return dict(shared[schema["$ref"].rpartition("/")[2]]) if "$ref" in schema else schema


def _choices(schema: dict[str, Any]) -> list[Any]:
    return [schema["const"]] if "const" in schema else list(schema.get("enum", ()))


def _one_line(text: str) -> str:
    return " ".join(text.split())
