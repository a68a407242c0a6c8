"""What is off at which site, and by how much, in words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from eegret.arrays import IntArray
from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.indicators import Indicator
from eegret.numerics.site_drift import FEWEST, Drift, Failure, find_drifts, find_failing_electrodes
from eegret.wording import listing

# Shared out among all of a task's sites and indicators, and again among its sites and electrodes.
_ALPHA = 0.05


@dataclass(frozen=True)
class Flag:
    site: int
    indicator: str | None
    """None if it is about electrodes."""
    rows: IntArray
    """The recordings concerned."""
    message: str
    advice: str


def find_flags(cohort: Cohort) -> list[Flag]:
    """In the order of the sites."""
    if not (n_sites := sum(len(rows) >= FEWEST for rows in cohort.rows)):
        return []
    flags = [*_drifts(cohort, _ALPHA / n_sites), *_failures(cohort, _ALPHA / n_sites)]
    return sorted(flags, key=lambda flag: flag.site)


def compared_sites(cohort: Cohort) -> list[int]:
    """Those with enough recordings to be compared, with another site or with their own first."""
    enough = [site for site, rows in enumerate(cohort.rows) if len(rows) >= FEWEST]
    return [site for site in enough if len(enough) > 1 or len(cohort.rows[site]) >= 2 * FEWEST]


def _drifts(cohort: Cohort, alpha: float) -> Iterator[Flag]:
    for indicator in cohort.indicators:
        badness, measured = indicator.badness(cohort.values(indicator)), cohort.measured(indicator)
        drifts = find_drifts(
            [badness[rows] for rows in measured],
            margin=indicator.badness_margin,
            alpha=alpha / len(cohort.indicators),
        )
        for site, drift in enumerate(drifts):
            if drift:
                rows = measured[site][-drift.latest :]
                message = _drift_message(indicator, drift, _latest(len(rows), cohort.rows[site]))
                yield Flag(site, indicator.name, rows, message, indicator.advice)


def _drift_message(indicator: Indicator, drift: Drift, recordings: str) -> str:
    level, reference = map(indicator.from_badness, (drift.level, drift.reference))
    if indicator.worse == "times":
        digits, excess = 2, f"{level / reference:.1f} times as high as"
    else:
        # The difference is that of the numbers as they are printed.
        digits, difference = 1, abs(round(level, 1) - round(reference, 1))
        steps = "percentage points" if indicator.unit == "%" else indicator.unit.split()[0]
        excess = f"{difference:.1f} {steps} {indicator.worse} than"
    unit = "%" if indicator.unit == "%" else f" {indicator.unit}"
    here, there = (f"{value:z.{digits}f}{unit}".replace("-", "−") for value in (level, reference))
    peers = "at a typical other site" if drift.against == "others" else "in its first recordings"
    return (
        f"{indicator.label}: {excess} {peers}. "
        f"The median of {recordings} is {here}, against {there}."
    )


def _failures(cohort: Cohort, alpha: float) -> Iterator[Flag]:
    electrodes, bad, present = cohort.faults
    for site, rows in enumerate(cohort.rows):
        if len(rows) < FEWEST:
            continue
        own = present[rows]
        found = find_failing_electrodes(bad[rows], own, alpha=alpha / own.any(axis=0).sum())
        alike: dict[Failure, list[int]] = defaultdict(list)
        for column, failure in found.items():
            alike[failure].append(column)
        for failure, columns in alike.items():
            names, is_one = listing(electrodes[c].name for c in columns), len(columns) == 1
            subject = f"Electrode {names} keeps" if is_one else f"Electrodes {names} keep"
            share = "each" if failure.bad == failure.latest else failure.bad
            worn = rows[own[:, columns[0]]]
            recordings = _latest(failure.latest, worn)
            if len(worn) < len(rows):
                recordings += " with that electrode"
            latest = worn[-failure.latest :]
            yield Flag(
                site,
                None,
                latest[bad[latest, columns[0]]],
                f"{subject} failing: bad in {share} of {recordings}.",
                "Check the lead and the plug, or replace the electrode.",
            )


def _latest(count: int, rows: IntArray) -> str:
    return f"its {count} recordings" if count == len(rows) else f"its last {count} recordings"
