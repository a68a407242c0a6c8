"""Putting the dashboard together, from the recordings that the caller may see."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from eegret.figures.electrodes import head_plate
from eegret.figures.sites import IndicatorCharts, Scene, spectra_plates
from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.flags import Flag, compared_sites, find_flags
from eegret_server.accounts.callers import Caller
from eegret_server.dashboard.cohorts import TaskCohort, cohorts_of
from eegret_server.dashboard.schemas import (
    Dashboard,
    DashboardCharts,
    DashboardChoice,
    DashboardIndicator,
    DashboardTask,
    SiteFlag,
    SiteTotals,
    StateCounts,
    Totals,
)
from eegret_server.members.models import Role
from eegret_server.recordings.briefs import Brief, visible_briefs
from eegret_server.recordings.models import Status, code_of
from eegret_server.reviews.schemas import Plate
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.access import visible
from eegret_server.studies.models import TaskRow

_UNNAMED = "No site"


def get_dashboard(
    store: Store, caller: Caller, study_id: str, choice: DashboardChoice
) -> Dashboard:
    briefs = visible_briefs(store, caller, study_id)
    counts = _count_states(briefs)
    deviating = Counter(one.site_id for one in briefs if one.off_protocol)
    with store.read() as session:
        rows = session.scalars(visible(SiteRow, caller).where(SiteRow.study_id == study_id))
        named = [(row.name or _UNNAMED, row.id) for row in rows if row.name or row.id in counts]
        query = visible(TaskRow, caller).where(TaskRow.study_id == study_id).order_by(TaskRow.id)
        tasks = [DashboardTask(id=row.id, name=row.name) for row in session.scalars(query)]

    sites = {site_id: name for name, site_id in sorted(named, key=lambda s: _natural(s[0]))}
    cohorts = cohorts_of(briefs, list(sites))
    tasks = [task for task in tasks if task.id in cohorts]
    if caller.membership(study_id).role not in (Role.COORDINATOR, Role.UPLOADER):
        choice = choice.model_copy(update={"axis": "order"})
    site_ids = list(sites)
    flags = {task.id: find_flags(cohorts[task.id].cohort) for task in tasks}
    compared = {site for one in cohorts.values() for site in compared_sites(one.cohort)}
    task_id = choice.task if choice.task in flags else _first_flagged(flags)
    cohort = cohorts[task_id].cohort if task_id else None
    *medians, overall = _medians(cohort, len(sites))
    return Dashboard(
        study=Totals(
            counts=StateCounts(**sum(counts.values(), Counter())),
            off_protocol=deviating.total(),
            medians=overall,
        ),
        sites=[
            SiteTotals(
                id=site_id,
                name=name,
                is_compared=site in compared,
                counts=StateCounts(**counts.get(site_id, Counter())),
                off_protocol=deviating[site_id],
                medians=medians[site],
            )
            for site, (site_id, name) in enumerate(sites.items())
        ],
        tasks=tasks,
        indicators=[
            DashboardIndicator.model_validate(one, from_attributes=True)
            for one in (cohort.indicators if cohort else ())
        ],
        flags=[
            SiteFlag(
                site_id=site_ids[flag.site],
                task_id=flagged,
                indicator=flag.indicator,
                message=flag.message,
                advice=flag.advice,
                recording_id=cohorts[flagged].ids[flag.rows[-1]],
            )
            for flagged, own in flags.items()
            for flag in own
        ],
        charts=_charts(task_id, cohorts[task_id], flags[task_id], sites, choice)
        if task_id
        else None,
    )


def _count_states(briefs: Sequence[Brief]) -> dict[str, Counter[str]]:
    """By site, under the names of `StateCounts`."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    alike = Counter((one.site_id, one.status, one.state) for one in briefs)
    for (site_id, status, state), count in alike.items():
        reviewed = state if state in ("signed", "accepted") else "to_review"
        counts[site_id][reviewed if status == Status.READY else status.value] += count
    return counts


def _natural(name: str) -> str:
    """Sorts Site 2 before Site 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())


def _first_flagged(flags: Mapping[str, Sequence[Flag]]) -> str | None:
    """Or else the first task."""
    return max(flags, key=lambda task_id: bool(flags[task_id]), default=None)


def _medians(cohort: Cohort | None, n_sites: int) -> list[dict[str, float]]:
    """Of each site, and then of all."""
    medians: list[dict[str, float]] = [{} for _ in range(n_sites + 1)]
    if cohort:
        for indicator in cohort.indicators:
            values, measured = cohort.numbers[indicator.name], cohort.measured(indicator)
            for own, rows in zip(medians, [*measured, np.concatenate(measured)], strict=True):
                if len(rows):
                    own[indicator.name] = round(float(np.median(values[rows])), 6)
    return medians


def _charts(
    task_id: str,
    task: TaskCohort,
    flags: Sequence[Flag],
    sites: Mapping[str, str],
    choice: DashboardChoice,
) -> DashboardCharts:
    cohort = task.cohort
    places = {site_id: site for site, site_id in enumerate(sites) if len(cohort.rows[site])}
    chosen = places.get(choice.site or "")
    indicators = {one.name: one for one in cohort.indicators}
    flagged = [flag.indicator for flag in flags if chosen in (None, flag.site)]
    name = next(n for n in (choice.indicator, *flagged, *indicators) if n and n in indicators)
    scene = Scene(
        cohort=cohort,
        flags=flags,
        site_names=list(sites.values()),
        chosen=chosen,
        keys=task.ids,
        codes=[code_of(number) for number in task.numbers],
        uploaded=task.uploaded if choice.axis == "date" else None,
    )
    charts = IndicatorCharts(scene, indicators[name])
    return DashboardCharts(
        task_id=task_id,
        site_id=None if chosen is None else choice.site,
        indicator=name,
        axis=choice.axis,
        outdated=task.outdated,
        distribution=Plate.of(charts.distribution()),
        course=Plate.of(charts.course()),
        head=Plate.of(head_plate(scene)),
        spectra=Plate.all(spectra_plates(scene)),
    )
