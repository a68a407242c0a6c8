"""Reading the digests of a study's current runs, without an object for each recording."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import Electrode, read_numbers
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.runs.models import DigestRow


@dataclass(frozen=True)
class TaskCohort:
    """A cohort, and which recordings it is made of."""

    cohort: Cohort
    ids: Sequence[str]
    numbers: Sequence[int]
    uploaded: NDArray[np.datetime64]
    outdated: int


def read_cohorts(
    session: Session, recordings: Select[RecordingRow], site_ids: Sequence[str]
) -> dict[str, TaskCohort]:
    """The ready ones of these recordings at these sites, by their tasks' ids."""
    query = (
        recordings.with_only_columns(
            RecordingRow.task_id,
            DigestRow.uploaded_s,
            RecordingRow.number,
            RecordingRow.id,
            RecordingRow.site_id,
            RecordingRow.outdated,
            DigestRow.run_id,
            DigestRow.numbers,
            DigestRow.cap,
            DigestRow.bad,
        )
        .join(DigestRow, DigestRow.run_id == RecordingRow.run_id)
        .where(RecordingRow.status == Status.READY, RecordingRow.site_id.in_(site_ids))
    )
    by_task: dict[str, list[Sequence[Any]]] = defaultdict(list)
    for row in session.connection().execute(query).all():
        by_task[row[0]].append(row)
    places = {site_id: place for place, site_id in enumerate(site_ids)}
    return {task_id: _cohort(session, rows, places) for task_id, rows in by_task.items()}


def _cohort(session: Session, rows: list[Sequence[Any]], places: dict[str, int]) -> TaskCohort:
    rows.sort(key=lambda row: (row[1], row[2]))
    _, uploaded_s, numbers, ids, site_ids, outdated, run_ids, packed, caps, bad = zip(
        *rows, strict=True
    )
    sites = [places[site_id] for site_id in site_ids]
    # The latest run with each of a site's caps says where the electrodes are.
    latest = dict(zip(zip(sites, caps, strict=True), run_ids, strict=True))
    listed = select(DigestRow.run_id, DigestRow.electrodes)
    stored = dict(session.execute(listed.where(DigestRow.run_id.in_(latest.values()))).all())
    electrodes = {key: [Electrode(*one) for one in stored[run]] for key, run in latest.items()}
    return TaskCohort(
        cohort=Cohort(len(places), np.array(sites), read_numbers(packed), caps, bad, electrodes),
        ids=ids,
        numbers=numbers,
        uploaded=np.array(uploaded_s).astype("datetime64[s]"),
        outdated=sum(outdated),
    )
