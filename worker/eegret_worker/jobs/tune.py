"""Sweep a parameter, or rank recipes, on artefacts that are planted in copies of a recording."""

from pathlib import Path

from eegret.tuning import Ranking, Sweep, rank, sweep
from eegret_server.jobs.service import Attempt
from eegret_server.recordings.intake import read_order
from eegret_server.store import Store
from eegret_server.tuning.starting import publish_tuning, read_plan
from eegret_worker.progress import reporter
from eegret_worker.reading import read_recording


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    order, plan = read_order(store, attempt), read_plan(store, attempt)
    report = reporter(store, attempt)
    report("Reading the file", 0)
    recording = read_recording(order)
    result: Sweep | Ranking
    if plan.sweep:
        result = sweep(
            recording,
            plan.recipes[0],
            **dict(plan.sweep),
            plantings=plan.plantings,
            seed=plan.seed,
            progress=report,
            scratch=scratch,
        )
    else:
        result = rank(
            recording,
            plan.recipes,
            plantings=plan.plantings,
            seed=plan.seed,
            progress=report,
            scratch=scratch,
        )
    publish_tuning(store, attempt, result)
