"""Analyses from the tables of a TOML or JSON document, with errors in plain words."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from eegret.analyses.definitions import (
    Analysis,
    ErpAnalysis,
    RestAnalysis,
    TimeFrequencyAnalysis,
    require_distinct,
)
from eegret.errors import AnalysisError
from eegret.wording import suggestion

KINDS: dict[str, type[Analysis]] = {
    "erp": ErpAnalysis,
    "time_frequency": TimeFrequencyAnalysis,
    "rest": RestAnalysis,
}


def parse_analyses(tables: Any) -> tuple[Analysis, ...]:
    """From what a document has under `analyses`."""
    if not isinstance(tables, list | tuple):
        raise AnalysisError("Begin each analysis with a line [[analyses]], in double brackets.")
    analyses = tuple(
        parse_analysis(table, f"Analysis {number}") for number, table in enumerate(tables, start=1)
    )
    try:
        require_distinct("analysis", [analysis.stem for analysis in analyses])
    except ValueError as error:
        raise AnalysisError(str(error)) from None
    return analyses


def parse_analysis(table: Any, label: str = "The analysis") -> Analysis:
    if not isinstance(table, dict) or not isinstance(table.get("kind"), str):
        raise AnalysisError(f'{label} has no kind. Add kind = "erp", "time_frequency" or "rest".')
    kind = re.sub(r"[\s-]+", "_", table["kind"].strip().lower())
    if kind not in KINDS:
        raise AnalysisError(f"{label}: there is no kind {table['kind']}.{suggestion(kind, KINDS)}")
    try:
        return KINDS[kind].model_validate(table | {"kind": kind})
    except ValidationError as error:
        raise AnalysisError(f"{label}: {' '.join(_sentences(error, KINDS[kind]))}") from None


def _sentences(error: ValidationError, model: type[BaseModel]) -> Iterator[str]:
    told: list[str] = []
    for problem in error.errors():
        place, fields = _place(problem["loc"], model)
        # A wrong value has a complaint from each member of a union, and from the list it is in.
        if any(f"{earlier}.".startswith((f"{place}.", f"{place} ")) for earlier in told):
            continue
        told.append(place)
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            yield f"There is no setting {place}.{suggestion(str(problem['loc'][-1]), fields)}"
        elif problem["type"] == "missing":
            yield f"{place} is missing."
        elif problem["type"] == "tuple_type":
            yield f"{place} must be a list: put it in brackets, or its heading in double ones."
        elif message.endswith("."):
            yield f"{place}: {message}" if place else message
        else:
            yield f"{place}: {message}, not {problem['input']!r}."


def _place(path: tuple[int | str, ...], model: type[BaseModel]) -> tuple[str, list[str]]:
    """Such as `measures 2.window_s`, and the settings that the innermost table may have."""
    place = ""
    for part in path:
        if isinstance(part, int):
            place += f" {part + 1}"
        elif "[" not in part:  # Those with brackets name a member of a union.
            place += f".{part}"
            if field := model.model_fields.get(part):
                inner = (field.annotation, *get_args(field.annotation))
                tables = (t for t in inner if isinstance(t, type) and issubclass(t, BaseModel))
                model = next(tables, model)
    return place.removeprefix("."), list(model.model_fields)
