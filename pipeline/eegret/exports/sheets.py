"""A table to export: its columns with their units, and rows that are made as they are written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from eegret.values import Value

Cell = str | int | float | None
"""None and NaN are missing."""


class Column(Value):
    name: str
    """Letters, digits and underscores, from a letter on, so that R, SPSS and MATLAB keep it."""
    kind: Literal["text", "integer", "number"]
    unit: str = ""
    meaning: str
    """Its line in the data dictionary."""


@dataclass(frozen=True)
class Sheet:
    name: str
    """The stem of its file, such as `measures-long`."""
    title: str
    columns: Sequence[Column]
    rows: Callable[[], Iterable[Sequence[Cell]]]
    """Each call starts again from the first row."""
