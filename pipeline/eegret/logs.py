"""What a run records of each step."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator, JsonValue

from eegret.decisions import Kind
from eegret.values import Value


def _to_six_digits(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(float(f"{value:.6g}") for value in values)


class Series(Value):
    name: str
    x: Annotated[tuple[float, ...], BeforeValidator(_to_six_digits)]
    y: Annotated[tuple[float, ...], BeforeValidator(_to_six_digits)]
    style: Literal["line", "points"] = "line"


class Sketch(Value):
    """A small plot of what a step saw or did."""

    title: str
    caption: str = ""
    x_label: str
    y_label: str
    series: tuple[Series, ...]


class Marked(Value):
    """What one detector rejected, whatever the others did."""

    kind: Kind
    count: int
    share: float
    """Of all items of that kind. For spans it is of the time, and for stretches of the data."""


class Premises(Value):
    """What a transform of the base took from earlier detectors. With it, it can be done again."""

    rejected: tuple[tuple[Kind, str], ...]
    """The kind and target of all that stood rejected, if the transform looked."""
    events: tuple[str, ...]
    """The names of the events that steps had added."""


class LogEntry(Value):
    step: str
    stage: str
    title: str
    description: str
    """What the step does with these parameters, as a sentence for a methods section."""
    citation: str
    package: str | None = None
    """The name and version of the package that added the step, unless it is Eegret's own."""
    parameters: dict[str, JsonValue]
    """All of them, defaults included."""
    seconds: float
    """That it took when it was computed."""
    cached: bool = False
    """Whether its result came from an earlier run."""
    skipped: str | None = None
    """Why the step did not apply."""
    warnings: tuple[str, ...] = ()
    marked: Marked | None = None
    premises: Premises | None = None
    """Given for each transform that changed the base."""
    sketches: tuple[Sketch, ...] = ()
