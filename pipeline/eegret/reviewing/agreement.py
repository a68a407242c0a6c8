"""How far two people, or a person and the machine, agree about one run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from eegret.cleaning import Cleaned
from eegret.decisions import MACHINE, Decision, Kind, Override, deciding_evidence
from eegret.values import Value
from eegret.verdicts import effective, standing

COUNTED: tuple[Kind, ...] = ("channel", "epoch", "component")
"""The kinds of which every item has a verdict. Without the kept ones there is no kappa."""

_Key = tuple[Kind, str]


class Agreement(Value):
    """Of two raters on the same items."""

    n: int
    raw: float | None
    """The share of items with the same verdict."""
    kappa: float | None
    """Cohen's (1960), unweighted. None where both gave every item one and the same verdict."""
    table: list[list[int]]
    """Items by the first rater's verdict (rows) and the second's (columns)."""

    @classmethod
    def of(cls, pairs: Counter[tuple[str, str]], verdicts: Sequence[str]) -> Self:
        """`pairs` counts the items that got each two of `verdicts`."""
        table = np.array([[pairs[first, second] for second in verdicts] for first in verdicts])
        n, same = int(table.sum()), int(table.trace())
        by_chance = int(table.sum(axis=0) @ table.sum(axis=1))
        return cls(
            n=n,
            raw=same / n if n else None,
            kappa=(n * same - by_chance) / (n * n - by_chance) if by_chance < n * n else None,
            table=table.tolist(),
        )


class Marks(Value):
    """Verdicts on the items of one kind. Those that nobody may keep are left out."""

    n: int
    machine: frozenset[str]
    """The targets that the machine rejects."""
    person: frozenset[str]
    """Those that stand rejected under the person's overrides."""


class Overruling(Value):
    kind: Kind
    criterion: str
    """Its label."""
    rejected: int
    """Items that the machine rejected with this criterion past its threshold."""
    restored: int
    """Those of them that a person kept. A span counts if they kept any epoch that it rejects."""


class Tally(Value):
    """What a review comes to, small enough to be pooled over a study."""

    marks: dict[Kind, Marks]
    overrulings: list[Overruling]
    added: dict[Kind, int]
    """Items that a person rejected, and the machine did not."""


def tally(cleaned: Cleaned) -> Tally:
    run = cleaned.run
    machine = [d for d in effective(run.decisions, [], run.targets) if not d.locked]
    now = _by_key(cleaned)
    marks = {}
    for kind in COUNTED:
        own = [d for d in machine if d.kind == kind]
        marks[kind] = Marks(
            n=len(own),
            machine=frozenset(d.target for d in own if d.verdict == "reject"),
            person=frozenset(d.target for d in own if now[kind, d.target].verdict == "reject"),
        )

    rejections = [d for d in machine if d.verdict == "reject"]
    kept = [d for d in rejections if now[d.kind, d.target].verdict == "keep"]
    overruled = {d.cause or f"{d.kind} {d.target}" for d in kept}
    rejected, restored = Counter[tuple[Kind, str]](), Counter[tuple[Kind, str]]()
    for decision in rejections:
        for label in {run.criteria[one.criterion].label for one in deciding_evidence(decision)}:
            rejected[decision.kind, label] += 1
            restored[decision.kind, label] += f"{decision.kind} {decision.target}" in overruled

    by_machine = {(d.kind, d.target) for d in rejections}
    added = Counter(
        d.kind
        for key, d in now.items()
        if d.verdict == "reject" and key not in by_machine and not (d.cause or d.locked)
    )
    overrulings = [
        Overruling(kind=kind, criterion=label, rejected=count, restored=restored[kind, label])
        for (kind, label), count in sorted(rejected.items())
    ]
    return Tally(marks=marks, overrulings=overrulings, added=added)


def paired(first: frozenset[str], second: frozenset[str], n: int) -> Counter[tuple[str, str]]:
    """Count `n` items by their two verdicts, from the targets that each rater rejects."""
    return Counter(
        {
            ("keep", "keep"): n - len(first | second),
            ("keep", "reject"): len(second - first),
            ("reject", "keep"): len(first - second),
            ("reject", "reject"): len(first & second),
        }
    )


class Dispute(NamedTuple):
    """One item, as each of two reviews has it."""

    first: Decision
    second: Decision


def disputes(first: Cleaned, second: Cleaned) -> Iterator[Dispute]:
    """Where two reviews of one run differ. An epoch that only follows its span is left to that."""
    sides = _by_key(first), _by_key(second)
    for kind, target in sides[0] | sides[1]:
        unflagged = Decision(kind=kind, target=target, verdict="keep")
        a, b = (side.get((kind, target), unflagged) for side in sides)
        follows_span = (a.cause and b.by == MACHINE) or (b.cause and a.by == MACHINE)
        if a.verdict != b.verdict and not follows_span:
            yield Dispute(a, b)


def common_ground(first: Cleaned, second: Cleaned) -> list[Override]:
    """The overrides from which an adjudicator starts: those on which two reviews agree.

    A disputed item is left to the machine. But time that one of them marked is no item without
    their override, so that is taken too.
    """
    flagged = {(d.kind, d.target) for d in first.run.decisions}
    disputed = {(one.first.kind, one.first.target) for one in disputes(first, second)}
    taken: dict[_Key, Override] = {}
    for override in (*standing(first.overrides), *standing(second.overrides)):
        key = override.kind, override.target
        if key in flagged:
            is_wanted = key not in disputed
        else:
            is_wanted = override.verdict == "reject" and not (
                override.kind == "cell" and key in disputed
            )
        if is_wanted:
            taken.setdefault(key, override)
    return list(taken.values())


def _by_key(cleaned: Cleaned) -> dict[_Key, Decision]:
    return {(d.kind, d.target): d for d in cleaned.decisions}
