"""Filling an analysis's tables, one participant at a time."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from eegret.analyses import columns
from eegret.analyses.averages import Reduced
from eegret.analyses.cases import Case
from eegret.analyses.design import Design
from eegret.analyses.evoked import Evoked
from eegret.analyses.inclusion import InclusionDecision
from eegret.analyses.method import Measurement, Method
from eegret.analyses.people import Level, Person, Visit, level_names
from eegret.analyses.rest import Rest
from eegret.analyses.spools import Spool, TableFacts, significant
from eegret.analyses.surveys import Survey
from eegret.exports.names import column_names
from eegret.exports.sheets import Column
from eegret.findings import Finding
from eegret.numerics.moments import Moments
from eegret.reading.trials import as_text
from eegret.wording import counted, listing

Row = dict[str, Any]
_ESTIMATE = "It rests on interpolation, which tends to flatten a local wave."


class Variable(NamedTuple):
    """One value for each participant, and so one column of the wide table."""

    level: Level
    measure: str
    region: str
    unit: str

    @classmethod
    def of(cls, visit: Visit, one: Measurement) -> "Variable":
        return cls(Level(visit, one.condition), one.measure, one.region, one.unit)

    @property
    def cells(self) -> Row:
        return self.level.visit._asdict() | {"condition": self.level.condition} | self._asdict()


class Tables:
    def __init__(
        self, name: str, method: Method, design: Design, surveys: Iterable[Survey], scratch: Path
    ) -> None:
        self._name, self._method, self._design, self._scratch = name, method, design, scratch
        self._metadata = _metadata_columns(surveys)
        details = columns.BAND_POWERS
        if isinstance(method, Evoked):
            details = _with_columns(columns.TRIALS, self._metadata.values())
        self._measures, self._means, self._details = (
            Spool(facts, scratch) for facts in (columns.MEASURES, columns.MEANS, details)
        )
        self.moments = defaultdict[tuple[str | None, Variable], Moments](Moments)
        """By group, and under None of everyone."""
        self._remarks = defaultdict[str, Counter[str]](Counter)
        self._remarked = defaultdict[str, dict[str, None]](dict)

    def add_recording(
        self, person: Person, case: Case, reduced: Reduced, measurements: Iterable[Measurement]
    ) -> None:
        facts = case.facts
        about = who(person) | facts.model_dump(include={"recording", "task", "session"})
        for one in measurements:
            self._measures.add(about | _cells(one) | {"analysis": self._name})
        for row in self._detailed(reduced):
            self._details.add(about | row)

    def add_visit(self, person: Person, visit: Visit, measurements: Iterable[Measurement]) -> None:
        for one in measurements:
            self._means.add(who(person) | visit._asdict() | _cells(one))
            for group in {None, person.group}:
                self.moments[group, Variable.of(visit, one)].add(one.value)
            for remark in _remarks_on(one):
                self._remarks[remark][person.subject] += 1
                self._remarked[remark][f"{one.measure} at {one.region}"] = None

    def finish(self) -> list[Spool]:
        """`measures-long` comes first. A table of details that would be empty is left out."""
        order = {level: place for place, level in enumerate(self._design.names)}
        variables = [variable for group, variable in self.moments if group is None]
        variables.sort(key=lambda variable: order.get(variable.level, len(order)))
        spools = [self._measures, self._means, self._wide(variables), self._described(variables)]
        return spools + [self._details] * bool(self._details.facts.n_rows)

    def notes(self) -> Iterator[Finding]:
        for remark, subjects in self._remarks.items():
            message = (
                f"{counted(subjects.total(), 'value')} of {listing(subjects)} "
                f"({listing(self._remarked[remark])}): {remark}"
            )
            yield Finding(code="remarks", message=message, level="warning")

    def _detailed(self, reduced: Reduced) -> Iterator[Row]:
        method = self._method
        if isinstance(method, Evoked):
            for one in sorted(method.single_trials(reduced), key=lambda one: one.trial.onset_s):
                row = one._asdict() | {"value": significant(one.value)}
                for name, cell in one.trial.metadata.items():
                    column = self._metadata[name]
                    row[column.name] = as_text(cell) if column.kind == "text" else cell
                yield row | {"epoch": one.trial.epoch, "onset": one.trial.onset_s}
        elif isinstance(method, Rest):
            for condition, average in reduced.averages.items():
                powers = method.band_powers(average, reduced.passband)
                for band, own in zip(method.analysis.bands, powers, strict=True):
                    row = {"condition": condition, "band": band.name}
                    row |= dict(zip(("low_hz", "high_hz"), band.band_hz, strict=True))
                    row["unit"] = method.frame.squared_unit
                    filtered = reduced.passband.remark(band.band_hz)
                    for n, channel in enumerate(method.frame.cap.names):
                        row["remark"] = _joined([filtered, _ESTIMATE * (n in reduced.estimated)])
                        yield row | {"channel": channel, "power": significant(own[n])}

    def _wide(self, variables: Sequence[Variable]) -> Spool:
        levels = level_names(list(dict.fromkeys(variable.level for variable in variables)))
        names = column_names(
            (f"{one.measure} {one.region} {levels[one.level]}" for one in variables),
            taken=[column.name for column in columns.WIDE.columns],
        )
        added = (
            Column(
                name=name,
                kind="number",
                unit=one.unit,
                meaning=f"{one.measure} at {one.region}, for {levels[one.level]}.",
            )
            for name, one in zip(names, variables, strict=True)
        )
        wide = Spool(_with_columns(columns.WIDE, added), self._scratch)
        key = itemgetter("task", "session", "condition", "measure", "region")
        name_of = {key(one.cells): name for name, one in zip(names, variables, strict=True)}
        for _, own in groupby(self._means.rows(), key=itemgetter("subject")):
            rows = list(own)
            wide.add(rows[0] | {name_of[key(row)]: row["value"] for row in rows})
        return wide

    def _described(self, variables: Sequence[Variable]) -> Spool:
        spool = Spool(columns.DESCRIPTIVES, self._scratch)
        for group in (None, *self._design.groups):
            for variable in variables:
                if moments := self.moments.get((group, variable)):
                    spreads = {"mean": moments.mean, "sd": moments.sd, "se": moments.standard_error}
                    spool.add(
                        variable.cells
                        | {"among": "group" if group else "all", "group": group}
                        | {"participants": int(moments.counts)}
                        | {name: significant(float(value)) for name, value in spreads.items()}
                    )
        return spool


def inclusion_table(
    people: Iterable[Person], decisions: dict[str, InclusionDecision], scratch: Path
) -> Spool:
    spool = Spool(columns.INCLUSION, scratch)
    for person in people:
        for decision in (decisions[case.facts.recording] for case in person.cases):
            tested = [one.passed for one in decision.evidence if one.rule == "outlier"]
            override = None if decision.locked else decision.override
            cells = {
                "included": int(decision.verdict == "include"),
                "by_rules": int(decision.rules_verdict == "include"),
                "decided_by": override.by if override else "rules",
                "reason": decision.reason or None,
                "outlier": int(not all(tested)) if tested else None,
                "trials": sum(decision.trials.values()) if decision.trials else None,
                "clean_s": significant(decision.clean_s),
                "evidence": " ".join(one.text for one in decision.evidence),
            }
            spool.add(decision.facts.model_dump() | who(person) | cells)
    return spool


def who(person: Person) -> Row:
    return {name: getattr(person, name) for name in ("subject", "participant", "site", "group")}


def _cells(one: Measurement) -> Row:
    numbers = {name: significant(getattr(one, name)) for name in ("value", "sme", "interpolated")}
    return one._asdict() | numbers | {"remark": _joined(_remarks_on(one))}


def _remarks_on(one: Measurement) -> list[str]:
    is_estimate = math.isfinite(one.value) and (one.interpolated or 0) >= 0.5
    return list(filter(None, [one.remark, _ESTIMATE * is_estimate]))


def _joined(remarks: Iterable[str | None]) -> str | None:
    return " ".join(filter(None, remarks)) or None


def _with_columns(facts: TableFacts, more: Iterable[Column]) -> TableFacts:
    return facts.model_copy(update={"columns": (*facts.columns, *more)})


def _metadata_columns(surveys: Iterable[Survey]) -> dict[str, Column]:
    """By their names in the epochs' metadata, such as a trial table's reaction times."""
    is_number: dict[str, bool] = {}
    for survey in surveys:
        is_number |= {n: own and is_number.get(n, True) for n, own in survey.columns.items()}
    # The names of a row's other cells are taken too, or those would be overwritten.
    taken = [*(column.name for column in columns.TRIALS.columns), "trial"]
    return {
        label: Column(
            name=name,
            kind="number" if is_number[label] else "text",
            meaning=f"The trial's {label}, from the epochs' metadata.",
        )
        for label, name in zip(is_number, column_names(is_number, taken=taken), strict=True)
    }
