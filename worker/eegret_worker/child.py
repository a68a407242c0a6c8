"""A job's own process: `python -m eegret_worker.child JOB_ID ATTEMPT SCRATCH`.

It records its own result or refusal. If it ends without doing so, the supervisor counts a crash.
"""

import faulthandler
import os
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from eegret.errors import EegretError
from eegret_server.jobs.failures import failure_message
from eegret_server.jobs.service import Attempt, AttemptOverError, fail, holding
from eegret_server.logs import log_to_stderr
from eegret_server.settings import load_settings
from eegret_server.store import Store
from eegret_worker.lifeline import when_parent_ends


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    with holding(store, attempt) as hold:
        kind = hold.job.kind
    try:
        import_module(f"eegret_worker.jobs.{kind}").perform(store, attempt, scratch)
    except EegretError as error:
        fail(store, attempt, failure_message(store, error))


if __name__ == "__main__":
    when_parent_ends(lambda: os._exit(1))
    faulthandler.enable()
    log_to_stderr()
    job_id, number, scratch = sys.argv[1:]
    tempfile.tempdir = scratch  # The supervisor clears it even if this process is killed.
    with suppress(AttemptOverError):
        perform(Store(load_settings()), Attempt(job_id, int(number)), Path(scratch))
