"""What review changed: each measure from the machine alone, beside the reviewed one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegret.analyses import columns
from eegret.analyses.design import Design
from eegret.analyses.method import Measurement, Method
from eegret.analyses.people import Person, Visit
from eegret.analyses.reducing import Reader, Source, UnusableError
from eegret.analyses.spools import Spool, significant
from eegret.analyses.tabulating import Variable, who
from eegret.findings import Finding
from eegret.wording import counted

_FEWEST = 3


class Pair(NamedTuple):
    subject: str
    machine: float
    reviewed: float
    was_changed: bool


class Changes:
    """Both sides have the same participants, channels and windows, so only the cleaning differs."""

    def __init__(self, reader: Reader, method: Method, design: Design, scratch: Path) -> None:
        self._reader, self._method, self._design, self._scratch = reader, method, design, scratch
        self._rows = Spool(columns.CHANGES, scratch)
        self.pairs = defaultdict[Variable, list[Pair]](list)
        self.notes: list[Finding] = []

    def add_visit(self, person: Person, visit: Visit, reviewed: Sequence[Measurement]) -> None:
        was_changed = any(case.machine for case in person.visits[visit])
        machine = self._of_machine(person, visit) if was_changed else reviewed
        before = [one.value for one in machine] or [np.nan] * len(reviewed)
        for value, one in zip(before, reviewed, strict=True):
            variable = Variable.of(visit, one)
            values = {"machine": value, "reviewed": one.value, "change": one.value - value}
            cells = {name: significant(own) for name, own in values.items()}
            self._rows.add(who(person) | variable.cells | cells | {"was_changed": int(was_changed)})
            if np.isfinite(values["change"]):
                self.pairs[variable].append(Pair(person.subject, value, one.value, was_changed))

    def finish(self) -> list[Spool]:
        spool = Spool(columns.CORRELATIONS, self._scratch)
        for variable, pairs in self.pairs.items():
            changes = np.array([pair.reviewed - pair.machine for pair in pairs])
            cells = {
                "participants": len(pairs),
                "changed": sum(pair.was_changed for pair in pairs),
                "r": significant(correlation(pairs)),
                "mean_change": significant(changes.mean()),
                "largest_change": significant(np.abs(changes).max()),
            }
            spool.add(variable.cells | cells)
        return [self._rows, spool]

    def describe(self) -> Iterator[str]:
        if found := [r for pairs in self.pairs.values() if (r := correlation(pairs)) is not None]:
            pairs = [pair for own in self.pairs.values() for pair in own]
            changed = {pair.subject for pair in pairs if pair.was_changed}
            yield (
                f"Reviewers changed recordings of {counted(len(changed), 'participant')}. Over "
                f"all participants, the {counted(len(found), 'measure')} from the machine's "
                f"cleaning alone correlated with the reviewed ones at a mean r of "
                f"{np.mean(found):.3f} (range {min(found):.3f} to {max(found):.3f})."
            )

    def _of_machine(self, person: Person, visit: Visit) -> list[Measurement]:
        sources = [
            Source(case.facts.recording, "machine", case.machine)
            if case.machine
            else Source.reviewed(case)
            for case in person.visits[visit]
        ]
        try:
            reduced = self._reader.pooled(sources, self._method)
        except UnusableError as error:
            message = f"The machine's own cleaning for {person.subject} is missing. {error}"
            self.notes.append(Finding(code="machine_unusable", message=message, level="warning"))
            return []
        return list(self._method.measure(reduced, self._design.conditions[visit.task]))


def correlation(pairs: Sequence[Pair]) -> float | None:
    """Pearson's. None for under three pairs, and where a side does not vary."""
    values = np.array([(pair.machine, pair.reviewed) for pair in pairs]).T
    if len(pairs) < _FEWEST or not np.ptp(values, axis=1).all():
        return None
    return float(np.corrcoef(values)[0, 1])
