"""Run a reviewed run's recipe again, under the reviewer's overrides."""

import warnings
from pathlib import Path

import eegret
from eegret.errors import EegretError, ReadError, StopRuleWarning
from eegret_server.jobs.service import Attempt
from eegret_server.recordings.caches import open_cache
from eegret_server.recordings.intake import read_order
from eegret_server.reviews.reruns import read_rerun
from eegret_server.runs.publishing import publish_run
from eegret_server.store import Store
from eegret_worker.progress import reporter
from eegret_worker.reading import read_recording


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    order = read_order(store, attempt)
    recipe, overrides = read_rerun(store, attempt)
    report = reporter(store, attempt)
    warnings.simplefilter("ignore", StopRuleWarning)

    report("Reading the file", 0)
    try:
        recording = read_recording(order)
    except EegretError as error:  # Its message names files, and a reviewer would read it.
        raise ReadError(
            "The recording's files can no longer be read. Ask the coordinator to clean it again, "
            "which shows why."
        ) from error
    run = eegret.run(
        recording,
        recipe,
        overrides=overrides,
        progress=lambda stage, done: report(stage, 0.05 + 0.85 * done),
        scratch=scratch,
        cache=open_cache(store),
    )
    report("Measuring quality", 0.9)
    measures = eegret.measure(eegret.clean(run))
    run.save(scratch / "run")
    publish_run(store, attempt, run, scratch / "run", measures)
