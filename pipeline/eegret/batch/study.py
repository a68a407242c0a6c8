"""The TOML file of `eegret run --study`: tasks, sites, who each file is, and the analyses."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import Field, ValidationError

from eegret.analyses.definitions import Analysis
from eegret.analyses.parsing import parse_analyses
from eegret.analyses.rules import InclusionOverride
from eegret.batch.participants import Entry, read_entries
from eegret.conditions import Condition
from eegret.errors import EegretError
from eegret.protocols import Protocol
from eegret.reading.caps import cap_profile
from eegret.recipes import builtin_files, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.sites import SiteProfile
from eegret.tasks import Part, check_pattern
from eegret.text import folded, parse_toml, read_text
from eegret.values import Label, Value
from eegret.wording import problems, suggestion

V = TypeVar("V", bound=Value)


class _TaskEntry(Part):
    name: Label
    files: Label = "*"
    join: bool = False
    recipe: str | None = None
    events: tuple[Label, ...] = ()
    conditions: tuple[Condition, ...] = ()
    condition_column: Label | None = None
    tmin_s: float | None = None
    tmax_s: float | None = None
    protocol: dict[str, Any] = Field(default_factory=dict)


class _SiteEntry(SiteProfile):
    name: Label
    files: Label = "*"


class _StudyFile(Value):
    name: str = ""
    name_pattern: str | None = None
    participants: str | None = None
    tasks: list[dict[str, Any]] = Field(default_factory=list)
    sites: list[dict[str, Any]] = Field(default_factory=list)
    analyses: Any = ()
    exclude: list[dict[str, Any]] = Field(default_factory=list)
    include: list[dict[str, Any]] = Field(default_factory=list)


class _ByHand(Value):
    recording: Label | None = None
    participant: Label | None = None
    site: Label | None = None
    reason: str = ""


class SummaryPlan(Value):
    """What only the summary takes from a study. No change in it needs a new cleaning."""

    title: str = ""
    analyses: tuple[Analysis, ...] = ()
    by_hand: tuple[InclusionOverride, ...] = ()
    entries: tuple[Entry, ...] = ()


@dataclass(frozen=True)
class Task:
    name: str
    recipe: Recipe | None
    """None if the person asked for none: then a reused run's own, or else the default."""
    files: str = "*"
    part: Part | None = None
    join: bool = False
    protocol: Protocol = field(default_factory=Protocol)


@dataclass(frozen=True)
class Site:
    name: str
    files: str
    profile: SiteProfile


@dataclass(frozen=True)
class Study:
    tasks: list[Task] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)
    name_pattern: str | None = None
    entries: list[Entry] = field(default_factory=list)
    summary: SummaryPlan | None = None
    """None if there is no study file."""


def read_study(path: Path, recipe: Recipe) -> Study:
    """`recipe` serves the tasks that name none. Paths in the file count from its folder."""
    try:
        stated = _checked(_StudyFile, parse_toml(read_text(path)), "")
        entries = read_entries(path.parent / stated.participants) if stated.participants else []
        study = Study(
            tasks=[_task(t, n, path.parent, recipe) for n, t in enumerate(stated.tasks, start=1)],
            sites=[_site(s, n, path.parent) for n, s in enumerate(stated.sites, start=1)],
            name_pattern=stated.name_pattern,
            entries=entries,
            summary=SummaryPlan(
                title=stated.name,
                analyses=parse_analyses(stated.analyses),
                by_hand=_by_hand(stated),
                entries=tuple(entries),
            ),
        )
        _check(study)
    except OSError as error:
        raise EegretError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
    except tomllib.TOMLDecodeError as error:
        raise EegretError(f"{path.name} is not valid TOML: {error}. Text needs quotes.") from None
    except EegretError as error:
        raise EegretError(f"{path.name}: {error}") from None
    return study


def _task(table: dict[str, Any], number: int, folder: Path, default: Recipe) -> Task:
    entry = _checked(_TaskEntry, table, f"Task {number}: ")
    recipe = default
    if name := entry.recipe:
        recipe = load_recipe(name if name.lower() in builtin_files() else folder / name)
    recipe = recipe.with_epochs(
        entry.events, entry.tmin_s, entry.tmax_s, entry.conditions, entry.condition_column
    )
    part = Part(**entry.model_dump(include=set(Part.model_fields)))
    protocol = _checked(Protocol, entry.protocol, f"Task {number}'s protocol: ")
    return Task(entry.name, recipe, entry.files, part, entry.join, protocol)


def _site(table: dict[str, Any], number: int, folder: Path) -> Site:
    entry = _checked(_SiteEntry, table, f"Site {number}: ")
    profile = SiteProfile(**entry.model_dump(include=set(SiteProfile.model_fields)))
    if cap := entry.cap:
        profile = profile.under(
            cap_profile(folder / cap if Path(cap).suffix[1:].isalpha() else cap)
        )
    return Site(entry.name, entry.files, profile)


def _by_hand(stated: _StudyFile) -> tuple[InclusionOverride, ...]:
    """TOML keeps no order between the two lists, so one on a recording outranks its owner's."""
    overrides: dict[tuple[str, ...], InclusionOverride] = {}
    for verdict, tables in (("exclude", stated.exclude), ("include", stated.include)):
        for number, table in enumerate(tables, start=1):
            place = f"[[{verdict}]] {number}: "
            entry = dict(_checked(_ByHand, table, place))
            one = _checked(InclusionOverride, entry | {"verdict": verdict}, place)
            whom = tuple(map(folded, (one.recording, one.participant, one.site)))
            if overrides.setdefault(whom, one).verdict != verdict:
                name = one.recording or one.participant
                raise EegretError(f"{name} is both excluded and included. Remove one of the two.")
    return tuple(sorted(overrides.values(), key=lambda one: one.recording is not None))


def _check(study: Study) -> None:
    if study.name_pattern:
        check_pattern(study.name_pattern)
    for kind, names, used in [
        ("task", [task.name for task in study.tasks], [entry.task for entry in study.entries]),
        ("site", [site.name for site in study.sites], [entry.site for entry in study.entries]),
    ]:
        known = set(map(folded, names))
        if len(known) < len(names):
            raise EegretError(f"Two {kind}s have the same name. Rename one.")
        for name in filter(None, used):
            if names and folded(name) not in known:
                raise EegretError(
                    f"The participants table names a {kind} {name}, which the study doesn't "
                    f"have.{suggestion(name, names)}"
                )


def _checked(model: type[V], table: dict[str, Any], place: str) -> V:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        known = [*model.model_fields, *(f"conditions.0.{name}" for name in Condition.model_fields)]
        raise EegretError(place + problems(error, known)) from None
