"""Tables that are filled a row at a time, on disk."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from eegret.exports.sheets import Cell, Column
from eegret.values import Value


class TableFacts(Value):
    name: str
    title: str
    columns: tuple[Column, ...]
    n_rows: int = 0


class Spool:
    def __init__(self, facts: TableFacts, scratch: Path) -> None:
        self._facts, self._path, self._n_rows = facts, scratch / f"{facts.name}.jsonl", 0
        self._names = [column.name for column in facts.columns]
        self._waiting: list[str] = []
        self._path.touch()

    @property
    def facts(self) -> TableFacts:
        return self._facts.model_copy(update={"n_rows": self._n_rows})

    def add(self, cells: Mapping[str, Any]) -> None:
        """A column that has no cell here is missing, and a cell that has no column is left out."""
        self._waiting.append(json.dumps([_cell(cells.get(name)) for name in self._names]) + "\n")
        self._n_rows += 1
        if len(self._waiting) >= 500:
            self.finished()

    def finished(self) -> Path:
        """The file, with a line of JSON for each row so far."""
        with self._path.open("a", encoding="ascii") as file:
            file.writelines(self._waiting)
        self._waiting.clear()
        return self._path

    def rows(self) -> Iterator[dict[str, Any]]:
        with self.finished().open(encoding="ascii") as lines:
            yield from (dict(zip(self._names, json.loads(line), strict=True)) for line in lines)


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value  # type: ignore[no-any-return]


def significant(value: float | None) -> float | None:
    """To 7 digits, which is all that a float32 signal has."""
    return None if value is None else float(f"{value:.7g}")
