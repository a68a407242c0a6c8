"""The conditions that a study's results have, and their order."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from eegret.analyses.choosing import Choice
from eegret.analyses.evoked import Evoked
from eegret.analyses.people import Level, Visit, level_names

MOST_LEVELS = 10
"""That are drawn in one plot."""


@dataclass(frozen=True)
class Design:
    conditions: dict[str | None, list[str]]
    """By task, those of which an included recording has a trial. Nobody's are dropped."""
    levels: list[Level]
    """That someone has."""
    differences: dict[Level, tuple[Level, Level]]
    names: dict[Level, str]
    groups: list[str]

    @classmethod
    def of(cls, choice: Choice) -> Self:
        listed: dict[str | None, dict[str, None]] = defaultdict(dict)
        had: list[tuple[Visit, set[str]]] = []
        for person in choice.people:
            for visit, cases in person.visits.items():
                counts = [choice.surveys[case.facts.recording].trials for case in cases]
                listed[visit.task] |= {name: None for own in counts for name in own}
                had.append((visit, {name for own in counts for name, n in own.items() if n}))
        present = {Level(visit, name) for visit, names in had for name in names}
        visits = sorted({visit for visit, _ in had}, key=_in_order)
        levels = [Level(v, name) for v in visits for name in listed[v.task] if (v, name) in present]
        differences = {
            Level(visit, name): (Level(visit, one), Level(visit, other))
            for visit, names in sorted(had, key=lambda pair: _in_order(pair[0]))
            if isinstance(choice.method, Evoked)
            for name, (one, other) in choice.method.differences(names).items()
        }
        in_task = {(level.visit.task, level.condition) for level in levels}
        return cls(
            conditions={t: [n for n in names if (t, n) in in_task] for t, names in listed.items()},
            levels=levels,
            differences=differences,
            names=level_names([*levels, *differences]),
            groups=sorted({person.group for person in choice.people if person.group}),
        )

    @property
    def pairs(self) -> list[tuple[Level, Level]]:
        """For the within-participant error: those of the differences, or else all."""
        return list(self.differences.values() or combinations(self.levels[:MOST_LEVELS], 2))


def _in_order(visit: Visit) -> tuple[str, str]:
    """Session 10 comes after session 9."""
    session = visit.session or ""
    return visit.task or "", session.zfill(20) if session.isdecimal() else session
