"""Putting the dashboard together, from the recordings that the caller may see."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from eegret_server.accounts.callers import Caller
from eegret_server.dashboard.cohorts import as_cleaning
from eegret_server.dashboard.keeping import Later, kept_comparison
from eegret_server.dashboard.schemas import (
    Dashboard,
    DashboardChoice,
    DashboardTask,
    SiteTotals,
    StateCounts,
    Totals,
)
from eegret_server.recordings.briefs import Brief, tally_briefs
from eegret_server.recordings.models import Status
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.access import visible
from eegret_server.studies.models import TaskRow

_UNNAMED = "No site"


def get_dashboard(
    store: Store, caller: Caller, study_id: str, choice: DashboardChoice, later: Later
) -> Dashboard:
    states, deviating, cleanings = tally_briefs(
        store, caller, study_id, _site_and_state, _site_if_off_protocol, as_cleaning
    )
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for (site_id, state), count in states.items():
        counts[site_id][state] = count
    with store.read() as session:
        rows = session.scalars(visible(SiteRow, caller).where(SiteRow.study_id == study_id))
        named = [(row.id, row.name or _UNNAMED) for row in rows if row.name or row.id in counts]
        query = visible(TaskRow, caller).where(TaskRow.study_id == study_id).order_by(TaskRow.id)
        tasks = [DashboardTask(id=row.id, name=row.name) for row in session.scalars(query)]

    sites = tuple(sorted(named, key=lambda site: _natural(site[1])))
    if not caller.sees_sources(study_id):
        choice = choice.model_copy(update={"axis": "order"})
    comparison, n_to_come = kept_comparison(store, sites, choice).read(frozenset(cleanings), later)
    *medians, overall = comparison.medians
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
                is_compared=site_id in comparison.compared_site_ids,
                counts=StateCounts(**counts.get(site_id, Counter())),
                off_protocol=deviating[site_id],
                medians=own,
            )
            for (site_id, name), own in zip(sites, medians, strict=True)
        ],
        tasks=[task for task in tasks if task.id in comparison.task_ids],
        indicators=comparison.indicators,
        flags=comparison.flags,
        charts=comparison.charts,
        n_to_come=n_to_come,
    )


def _site_and_state(one: Brief) -> Iterator[tuple[str, str]]:
    """The state has its name in `StateCounts`."""
    reviewed = one.state if one.state in ("signed", "accepted") else "to_review"
    yield one.site_id, reviewed if one.status == Status.READY else one.status.value


def _site_if_off_protocol(one: Brief) -> Iterator[str]:
    if one.off_protocol:
        yield one.site_id


def _natural(name: str) -> str:
    """Sorts Site 2 before Site 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())
