"""Read a recording, run its task's recipe, and publish the run."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sqlalchemy.exc import OperationalError

import eegret
from eegret.errors import StopRuleWarning
from eegret_server.jobs.service import Attempt, holding, report_progress
from eegret_server.runs.service import publish_run
from eegret_server.store import Store
from eegret_server.studies.tasks import task_recipe
from eegret_server.uploads.files import file_path

_REPORT_EVERY_S = 0.3


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    with holding(store, attempt) as hold:
        path = file_path(store, hold.recording.source)
        recipe = task_recipe(hold.recording.task)
    report = _reporter(store, attempt)
    # A person reviews the run, and sees the stop rule as the recording's message.
    warnings.simplefilter("ignore", StopRuleWarning)

    report("Reading the file", 0)
    run = eegret.run(
        eegret.read(path),
        recipe,
        progress=lambda stage, done: report(stage, 0.05 + 0.85 * done),
        scratch=scratch,
    )
    report("Measuring quality", 0.9)
    measures = eegret.measure(eegret.clean(run))
    report("Saving", 0.97)
    run.save(scratch / "run")
    publish_run(store, attempt, run, scratch / "run", measures)


def _reporter(store: Store, attempt: Attempt) -> Callable[[str, float], None]:
    """Report each new stage at once, and progress within one now and then."""
    last_stage, last_time = "", -math.inf

    def report(stage: str, progress: float) -> None:
        nonlocal last_stage, last_time
        if stage != last_stage or time.monotonic() - last_time > _REPORT_EVERY_S:
            # A database that is restarting is no reason to throw the work away.
            with suppress(OperationalError):
                report_progress(store, attempt, stage, round(progress, 3))
            last_stage, last_time = stage, time.monotonic()

    return report
