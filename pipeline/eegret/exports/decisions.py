"""`decisions.json`, and lists of overrides."""

import json
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError

from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision, Override
from eegret.errors import OverrideError
from eegret.findings import Finding
from eegret.recipes.recipe import Recipe
from eegret.tables import parse_table
from eegret.tasks import Identity
from eegret.text import read_text, unformatted, without_title
from eegret.values import Value
from eegret.wording import problems

_EXAMPLE = '[{"kind": "channel", "target": "T8", "verdict": "keep"}]'


class Remarks(Value):
    """What a study says of a recording. Nothing in it is cut from a file's name."""

    site: str | None = None
    note: str | None = None


class About(Identity, Remarks):
    """Whose recording it is, as far as the file's name or a study says."""

    @property
    def for_export(self) -> Remarks:
        return Remarks(site=self.site, note=self.note)


class DecisionsDocument(Value):
    format: Literal[1] = 1
    version: str
    """Of the Eegret that made the run."""
    recording: Remarks | None = None
    """Only from `eegret run`."""
    recipe: Recipe
    findings: list[Finding]
    criteria: dict[str, Criterion]
    decisions: list[Decision]


def decisions_document(cleaned: Cleaned, about: About | None = None) -> DecisionsDocument:
    run = cleaned.run
    return DecisionsDocument(
        version=run.version,
        recording=about and about.for_export,
        recipe=run.recipe,
        findings=list(run.findings),
        criteria=run.criteria,
        decisions=cleaned.decisions,
    )


def portable_overrides(cleaned: Cleaned) -> list[Override]:
    """The overrides that make the same result again: any imposed ones, and then the rest.

    Each component has its map, so that no other is mistaken for it.
    """
    run = cleaned.run

    def with_map(override: Override) -> Override:
        if override.kind != "component":
            return override
        place = run.targets.locate("component", override.target)
        weights = run.decompositions[place.decomposition].maps[:, place.number]
        weights = weights / abs(weights[run.base.layout.scalp]).max()
        named = {
            name: round(float(weights[row]), 4) for name, row in run.base.layout.scalp_rows.items()
        }
        return override.model_copy(update={"map": named})

    imposed = {(one.kind, one.target): one.verdict for one in run.imposed}
    last = {(one.kind, one.target): one for one in cleaned.overrides}
    later = (one for key, one in last.items() if one.verdict != imposed.get(key, "reset"))
    return [*run.imposed, *map(with_map, later)]


def read_overrides(path: Path) -> list[Override]:
    """The overrides in a JSON list, or in a table with the columns kind, target and verdict."""
    try:
        text = read_text(path)
    except OSError as error:
        raise OverrideError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
    overrides = []
    is_json = re.search(r"(?m)^\s*[\[{]", text) or not text.strip()
    for number, entry in enumerate((_from_json if is_json else _from_table)(text, path.name), 1):
        try:
            overrides.append(Override(**{key.strip().lower(): v for key, v in entry.items()}))
        except ValidationError as error:
            complaint = problems(error, Override.model_fields)
            raise OverrideError(f"{path.name}, override {number}: {complaint}") from None
    return overrides


def _from_json(text: str, name: str) -> list[dict[str, Any]]:
    try:
        entries = json.loads(text)
    except json.JSONDecodeError:
        typed = re.sub(r",(\s*[\]}])", r"\1", without_title(unformatted(text), r"[ \t]*[\[{]"))
        try:
            entries = json.loads(typed)
        except json.JSONDecodeError as error:
            raise OverrideError(
                f"{name} is not valid JSON at line {error.lineno}, column {error.colno}: "
                f"{error.msg}. It should look like {_EXAMPLE}."
            ) from None
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise OverrideError(f"{name} must hold a list of overrides, like {_EXAMPLE}.")
    return entries


def _from_table(text: str, name: str) -> list[dict[str, Any]]:
    table = parse_table(text, name=name, wanted=("kind", "target", "verdict"))
    rows = (zip(table.columns, row.cells, strict=True) for row in table.rows)
    return [{k: cell for k, cell in row if cell and k in Override.model_fields} for row in rows]
