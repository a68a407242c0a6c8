"""The digests of a study's current runs, as arrays for each task."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import Electrode, read_numbers
from eegret_server.recordings.briefs import Brief, DigestBrief
from eegret_server.recordings.models import Status


class Cleaning(NamedTuple):
    """All that a comparison of sites knows of a ready recording."""

    id: str
    number: int
    site_id: str
    task_id: str
    outdated: bool
    digest: DigestBrief


@dataclass(frozen=True)
class TaskCohort:
    """A cohort, and which recordings it is made of."""

    cohort: Cohort
    ids: Sequence[str]
    numbers: Sequence[int]
    uploaded: NDArray[np.datetime64]
    outdated: int


def as_cleaning(one: Brief) -> Iterator[Cleaning]:
    """Nothing, unless it is ready."""
    if one.digest and one.status == Status.READY:
        yield Cleaning(one.id, one.number, one.site_id, one.task_id, one.outdated, one.digest)


def cohorts_of(cleanings: Iterable[Cleaning], site_ids: Sequence[str]) -> dict[str, TaskCohort]:
    """By their tasks' ids."""
    by_task = defaultdict(list)
    for one in cleanings:
        by_task[one.task_id].append(one)
    places = {site_id: place for place, site_id in enumerate(site_ids)}
    return {task_id: _cohort(own, places) for task_id, own in by_task.items()}


def _cohort(cleanings: list[Cleaning], places: dict[str, int]) -> TaskCohort:
    cleanings.sort(key=lambda one: (one.digest.uploaded_s, one.number))
    digests = [one.digest for one in cleanings]
    uploaded_s, packed, caps, bad, listed = zip(*digests, strict=True)
    sites = [places[one.site_id] for one in cleanings]
    # The latest run with each of a site's caps says where the electrodes are.
    latest = dict(zip(zip(sites, caps, strict=True), listed, strict=True))
    electrodes = {key: [Electrode(*one) for one in json.loads(own)] for key, own in latest.items()}
    return TaskCohort(
        cohort=Cohort(len(places), np.array(sites), read_numbers(packed), caps, bad, electrodes),
        ids=[one.id for one in cleanings],
        numbers=[one.number for one in cleanings],
        uploaded=np.array(uploaded_s).astype("datetime64[s]"),
        outdated=sum(one.outdated for one in cleanings),
    )
