"""The digests of a study's current runs, as arrays for each task."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import Electrode, read_numbers
from eegret_server.recordings.briefs import Brief
from eegret_server.recordings.models import Status


@dataclass(frozen=True)
class TaskCohort:
    """A cohort, and which recordings it is made of."""

    cohort: Cohort
    ids: Sequence[str]
    numbers: Sequence[int]
    uploaded: NDArray[np.datetime64]
    outdated: int


def cohorts_of(briefs: Iterable[Brief], site_ids: Sequence[str]) -> dict[str, TaskCohort]:
    """The ready ones of these recordings, by their tasks' ids."""
    by_task = defaultdict(list)
    for one in briefs:
        if one.digest and one.status == Status.READY:
            by_task[one.task_id].append(one)
    places = {site_id: place for place, site_id in enumerate(site_ids)}
    return {task_id: _cohort(own, places) for task_id, own in by_task.items()}


def _cohort(briefs: list[Brief], places: dict[str, int]) -> TaskCohort:
    briefs.sort(key=lambda one: one.digest.uploaded_s if one.digest else 0)
    digests = [one.digest for one in briefs if one.digest]
    uploaded_s, packed, caps, bad, listed = zip(*digests, strict=True)
    sites = [places[one.site_id] for one in briefs]
    # The latest run with each of a site's caps says where the electrodes are.
    latest = dict(zip(zip(sites, caps, strict=True), listed, strict=True))
    electrodes = {key: [Electrode(*one) for one in json.loads(own)] for key, own in latest.items()}
    return TaskCohort(
        cohort=Cohort(len(places), np.array(sites), read_numbers(packed), caps, bad, electrodes),
        ids=[one.id for one in briefs],
        numbers=[one.number for one in briefs],
        uploaded=np.array(uploaded_s).astype("datetime64[s]"),
        outdated=sum(one.outdated for one in briefs),
    )
