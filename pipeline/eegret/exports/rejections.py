"""What was rejected, by recording and by group. Unequal cleaning can pass for an effect."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from eegret.exports.digests import CaseDigest
from eegret.exports.quality import WHOSE, whose
from eegret.exports.sheets import Cell, Column, Sheet
from eegret.measures.results import Count

KINDS = {
    "channels": "scalp channels",
    "epochs": "epochs",
    "components": "components",
    "cells": "cells (kept channels in kept epochs; a stretch costs each that it touches)",
}
ALL = "all"
_FACTORS = ("group", "site", "recipe", "task")


class Level(NamedTuple):
    """The recordings of one group, site, recipe or task, or all of them."""

    factor: str
    name: str | None
    """None for those that have none."""
    percents: dict[str, dict[str, float]]
    """By kind, and then by recording. A recording with nothing of a kind has no value."""


def percent_rejected(count: Count) -> float | None:
    return 100 * (count.total - count.kept) / count.total if count.total else None


def rejection_levels(digests: Sequence[CaseDigest]) -> list[Level]:
    """All recordings first, and then the levels of each factor that any recording has."""
    found: dict[str, dict[str | None, Level]] = defaultdict(dict)
    for one in digests:
        names = {ALL: ALL, "recipe": one.recipe} | dict(one.facts)
        for factor in (ALL, *_FACTORS):
            empty = Level(factor, names[factor], {kind: {} for kind in KINDS})
            level = found[factor].setdefault(empty.name, empty)
            for kind, count in one.counts:
                if (percent := percent_rejected(count)) is not None:
                    level.percents[kind][one.facts.recording] = percent
    return [
        levels[name]
        for levels in found.values()
        if any(levels)
        for name in sorted(levels, key=lambda name: (name is None, name))
    ]


def rejection_sheets(digests: Sequence[CaseDigest]) -> list[Sheet]:
    """`rejected`, `rejected-by-condition` and `rejected-summary`."""
    return [_by_recording(digests), _by_condition(digests), _summary(digests)]


def _count_columns(kind: str) -> list[Column]:
    return [
        Column(name=f"{kind}_total", kind="integer", meaning=f"All {KINDS[kind]}."),
        Column(name=f"{kind}_rejected", kind="integer", meaning=f"The rejected {kind}."),
        Column(
            name=f"{kind}_percent",
            kind="number",
            unit="%",
            meaning=f"The share of the {kind} that is rejected; missing if there are none at all.",
        ),
    ]


def _count_cells(count: Count) -> list[Cell]:
    return [count.total, count.total - count.kept, percent_rejected(count)]


def _by_recording(digests: Sequence[CaseDigest]) -> Sheet:
    def rows() -> Iterator[Sequence[Cell]]:
        for one in digests:
            counts = (getattr(one.counts, kind) for kind in KINDS)
            yield [*whose(one), *(cell for count in counts for cell in _count_cells(count))]

    columns = [*WHOSE, *(column for kind in KINDS for column in _count_columns(kind))]
    return Sheet("rejected", "What was rejected in each recording", columns, rows)


def _by_condition(digests: Sequence[CaseDigest]) -> Sheet:
    def rows() -> Iterator[Sequence[Cell]]:
        for one in digests:
            for name, trials in one.conditions.items():
                yield [*whose(one), name, *_count_cells(trials)]

    condition = Column(name="condition", kind="text", meaning="The condition, as in the recipe.")
    columns = [*WHOSE, condition, *_count_columns("epochs")]
    return Sheet("rejected-by-condition", "The rejected epochs of each condition", columns, rows)


def _summary(digests: Sequence[CaseDigest]) -> Sheet:
    def rows() -> Iterator[Sequence[Cell]]:
        for level in rejection_levels(digests):
            for kind, by_recording in level.percents.items():
                values = list(by_recording.values())
                yield [
                    level.factor,
                    level.name,
                    kind,
                    len(values),
                    fmean(values) if values else None,
                    stdev(values) if len(values) > 1 else None,
                    min(values, default=None),
                    max(values, default=None),
                ]

    def share(name: str, what: str) -> Column:
        meaning = f"The {what} of the recordings' rejected shares."
        return Column(name=name, kind="number", unit="%", meaning=meaning)

    columns = [
        Column(name="factor", kind="text", meaning="All, group, site, recipe or task."),
        Column(name="level", kind="text", meaning="Which one; missing for recordings with none."),
        Column(name="kind", kind="text", meaning="Channels, epochs, components or cells."),
        Column(name="n", kind="integer", meaning="The recordings that have any of this kind."),
        share("mean", "mean"),
        share("sd", "sample standard deviation"),
        share("min", "lowest"),
        share("max", "highest"),
    ]
    return Sheet("rejected-summary", "What was rejected, by group, site and recipe", columns, rows)
