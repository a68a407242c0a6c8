"""A study's participants. Every mean and error counts each of them once."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.definitions import Analysis
from eegret.epoching import REST
from eegret.findings import Finding
from eegret.text import folded
from eegret.wording import listing


class Visit(NamedTuple):
    """A participant's recordings of one visit are pooled, as blocks of one experiment."""

    task: str | None
    session: str | None
    """None unless sessions are kept apart."""


class Level(NamedTuple):
    """What a grand mean is of."""

    visit: Visit
    condition: str


@dataclass(frozen=True)
class Person:
    subject: str
    """No two have the same, whatever their sites."""
    participant: str | None
    site: str | None
    group: str | None
    visits: dict[Visit, list[Case]]

    @property
    def cases(self) -> list[Case]:
        return [case for cases in self.visits.values() for case in cases]


def gather(cases: Sequence[Case], analysis: Analysis) -> tuple[list[Person], list[Finding]]:
    """In the order of their first recordings."""
    by_person: dict[tuple[str, ...], list[Case]] = defaultdict(list)
    for case in cases:
        by_person[_identity(case.facts)].append(case)
    split = {
        task
        for own in by_person.values()
        for task in {case.facts.task for case in own}
        if len({case.facts.session for case in own if case.facts.task == task}) > 1
        and analysis.sessions == "apart"
    }
    has_sites = len({folded(case.facts.site) for case in cases}) > 1
    spellings = {folded(case.facts.group): case.facts.group for case in reversed(cases)}
    people: dict[str, Person] = {}
    unsure = []
    for own in by_person.values():
        facts = own[0].facts
        visits: dict[Visit, list[Case]] = defaultdict(list)
        for case in own:
            task = case.facts.task
            visits[Visit(task, case.facts.session if task in split else None)].append(case)
        subject = facts.participant or facts.recording
        if facts.participant and facts.site and has_sites:
            subject = f"{facts.site}/{subject}"
        while subject in people:
            subject += "+"
        groups = {folded(case.facts.group) for case in own} - {""}
        unsure += [subject] * (len(groups) > 1)
        group = spellings[groups.pop()] if len(groups) == 1 else None
        people[subject] = Person(subject, facts.participant, facts.site, group, dict(visits))
    message = f"The recordings of {listing(unsure)} name different groups, so they count in none."
    notes = [Finding(code="groups_conflict", message=message, level="warning")] * bool(unsure)
    return list(people.values()), notes


def with_only(people: Iterable[Person], recordings: Container[str]) -> list[Person]:
    """With only these recordings, and without those who then have none."""
    narrowed = []
    for person in people:
        visits = {
            visit: [case for case in own if case.facts.recording in recordings]
            for visit, own in person.visits.items()
        }
        if any(visits.values()):
            narrowed.append(replace(person, visits={v: own for v, own in visits.items() if own}))
    return narrowed


def level_names(levels: Sequence[Level]) -> dict[Level, str]:
    """Each names its task only if there are several."""
    has_tasks = len({level.visit.task for level in levels}) > 1

    def name(visit: Visit, condition: str) -> str:
        parts = [visit.task if has_tasks else None, visit.session and f"session {visit.session}"]
        return ", ".join(filter(None, [*parts, condition * (condition != REST)])) or condition

    return {level: name(*level) for level in levels}


def _identity(facts: CaseFacts) -> tuple[str, ...]:
    if facts.participant:
        return folded(facts.site), folded(facts.participant)
    return (facts.recording,)
