"""The same recordings under other cleanings: none, the machine's, and other recipes'."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from eegret.analyses.averages import Reduced
from eegret.analyses.cases import Case
from eegret.analyses.grand import ALL_TRIALS, all_trials
from eegret.analyses.method import Method
from eegret.analyses.people import Person, with_only
from eegret.analyses.reducing import Reader, Source, UnusableError
from eegret.arrays import FloatArray
from eegret.chain.references import AverageReference
from eegret.cleaning import Cleaned, clean
from eegret.findings import Finding
from eegret.numerics.moments import Moments
from eegret.wording import listing

UNCLEANED, FINAL = "Uncleaned", "Final"
_MACHINE = "Machine alone"


class Overlay(NamedTuple):
    """Grand means over all trials, each of the same recordings."""

    traces: dict[str, FloatArray]
    n_participants: int


def uncleaned(cleaned: Cleaned) -> Cleaned:
    """With the recipe's filters and other transforms, and nothing rejected or repaired."""
    locked = tuple(one for one in cleaned.run.decisions if one.kind == "epoch" and one.locked)
    return clean(replace(cleaned.run, chain=(AverageReference(),), decisions=locked, imposed=()))


def overlays(
    people: Sequence[Person], reader: Reader, method: Method, progress: Callable[[float], None]
) -> tuple[list[Overlay], list[Finding]]:
    """One for each set of recordings that some cleaning has, so that like is drawn over like.

    `method` has the average reference, which every cleaning can be given.
    """
    cases = [case for person in people for case in person.cases]
    has_machine = any(case.machine for case in cases)
    sources: dict[str, dict[str, Source]] = defaultdict(dict)
    failures: dict[tuple[str, str], list[str]] = defaultdict(list)
    for number, case in enumerate(cases):
        progress(number / len(cases))
        for label, source in _cleanings(case, has_machine):
            try:
                if not reader.reduced(source, method).averages:
                    raise UnusableError("It leaves no trial.")
                sources[label][source.recording] = source
            except UnusableError as error:
                failures[label, str(error)].append(source.recording)

    found = []
    sets = dict.fromkeys(frozenset(own) for label, own in sources.items() if label != FINAL)
    for recordings in sorted(sets, key=len, reverse=True):
        moments = {label: Moments() for label, own in sources.items() if recordings <= own.keys()}
        among = with_only(people, recordings)
        for person in among:
            for label, own in moments.items():
                own.add(_shown(_visits(person, sources[label], reader, method), method))
        found.append(Overlay({label: own.mean for label, own in moments.items()}, len(among)))
    notes = [
        Finding(
            code="overlay_incomplete",
            message=f"The overlay “{label}” lacks {listing(recordings)}. {reason}",
            level="warning",
        )
        for (label, reason), recordings in failures.items()
    ]
    return found, notes


def _cleanings(case: Case, has_machine: bool) -> Iterator[tuple[str, Source]]:
    name, reviewed = case.facts.recording, Source.reviewed(case)
    yield UNCLEANED, Source(name, "uncleaned", lambda: uncleaned(case.reviewed()))
    yield FINAL, reviewed
    if has_machine:
        yield _MACHINE, Source(name, "machine", case.machine) if case.machine else reviewed
    for recipe, opener in case.others.items():
        yield f"Recipe {recipe}", Source(name, f"recipe {recipe}", opener)


def _visits(
    person: Person, sources: dict[str, Source], reader: Reader, method: Method
) -> list[Reduced]:
    return [
        reader.pooled([sources[case.facts.recording] for case in cases], method)
        for cases in person.visits.values()
    ]


def _shown(visits: list[Reduced], method: Method) -> FloatArray:
    return method.curves(all_trials(visits))[ALL_TRIALS]["shown"]
