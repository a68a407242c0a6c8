"""The sites side by side: flags, medians and charts. It reads nothing but its arguments."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eegret.figures.electrodes import head_plate
from eegret.figures.sites import IndicatorCharts, Scene, spectra_plates
from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.flags import Flag, compared_sites, find_flags
from eegret_server.dashboard.cohorts import Cleaning, TaskCohort, cohorts_of
from eegret_server.dashboard.schemas import (
    DashboardCharts,
    DashboardChoice,
    DashboardIndicator,
    SiteFlag,
)
from eegret_server.recordings.models import code_of
from eegret_server.reviews.schemas import Plate


class Comparison(NamedTuple):
    task_ids: list[str]
    compared_site_ids: set[str]
    medians: list[dict[str, float]]
    """Of each site, and then of all."""
    indicators: list[DashboardIndicator]
    flags: list[SiteFlag]
    charts: DashboardCharts | None


def compare_sites(
    cleanings: Iterable[Cleaning], sites: Mapping[str, str], choice: DashboardChoice
) -> Comparison:
    """`sites` has their names by their ids."""
    site_ids = list(sites)
    cohorts = cohorts_of(cleanings, site_ids)
    flags = {task_id: find_flags(cohorts[task_id].cohort) for task_id in sorted(cohorts)}
    task_id = choice.task if choice.task in flags else _first_flagged(flags)
    cohort = cohorts[task_id].cohort if task_id else None
    return Comparison(
        task_ids=list(flags),
        compared_site_ids={
            site_ids[site] for one in cohorts.values() for site in compared_sites(one.cohort)
        },
        medians=_medians(cohort, len(sites)),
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
