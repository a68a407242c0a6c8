"""Telling the database how far a job has got."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy.exc import OperationalError

from eegret_server.jobs.service import Attempt, report_progress
from eegret_server.store import Store

_REPORT_EVERY_S = 0.3


def reporter(store: Store, attempt: Attempt) -> Callable[[str, float], None]:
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
