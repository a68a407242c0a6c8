"""A job's own process. It imports what jobs need, and waits for `JOB_ID ATTEMPT` on its stdin.

It records its own result or refusal. If it ends without doing so, the supervisor counts a crash.
"""

import faulthandler
import gc
import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from eegret.errors import EegretError
from eegret.preloading import modules_for_cleaning
from eegret.system import fork_and_wait
from eegret_server.jobs.failures import failure_message
from eegret_server.jobs.models import JobKind
from eegret_server.jobs.service import Attempt, AttemptOverError, fail, kind_of
from eegret_server.logs import add_fields, log_to_stderr
from eegret_server.settings import load_settings
from eegret_server.store import Store
from eegret_worker.lifeline import read_message, when_parent_ends
from eegret_worker.outages import OUT_OF_ROOM, met_a_full_disk, wait_for_the_database
from eegret_worker.scratch import scratch_of

logger = logging.getLogger("eegret_worker.child")


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    kind = kind_of(store, attempt)
    try:
        import_module(f"eegret_worker.jobs.{kind}").perform(store, attempt, scratch)
    except EegretError as error:
        if met_a_full_disk(store, error):
            raise
        fail(store, attempt, failure_message(store, error))


def _exit_status(store: Store, attempt: Attempt, scratch: Path) -> int:
    try:
        with suppress(AttemptOverError):
            perform(store, attempt, scratch)
    except Exception as error:
        if met_a_full_disk(store, error):
            return OUT_OF_ROOM
        logger.exception("A job crashed.")
        return 1
    return 0


def _modules_for_jobs() -> Iterator[str]:
    yield from modules_for_cleaning()
    yield from (f"eegret_worker.jobs.{kind}" for kind in JobKind if not kind.is_study_wide)


def _fork_for_each_order(report: int) -> bytes:
    """Return an order in each new process, and write its exit status to the file `report`."""
    while (order := read_message()) and (status := fork_and_wait()) is not None:
        with suppress(BrokenPipeError):
            os.write(report, str(status).encode())
    os.close(report)
    return order


def _main() -> None:
    faulthandler.enable()
    log_to_stderr()
    gc.disable()
    for module in _modules_for_jobs():
        with suppress(ImportError):  # Only a job that needs the module should fail for it.
            import_module(module)
    gc.freeze()  # Visits to modules find no garbage, and would copy the memory that forks share.
    gc.enable()
    if not (order := _fork_for_each_order(int(sys.argv[1])) if sys.argv[1:] else read_message()):
        return

    when_parent_ends(lambda: os._exit(1))
    job_id, number = order.decode().split()
    store, attempt = Store(load_settings()), Attempt(job_id, int(number))
    add_fields(**attempt.fields)
    scratch = scratch_of(store, attempt)
    tempfile.tempdir = str(scratch)  # The supervisor clears it even if this process is killed.
    wait_for_the_database(store)
    status = _exit_status(store, attempt, scratch)
    store.engine.dispose()
    os._exit(status)  # Taking the modules apart would keep the next job waiting.


if __name__ == "__main__":
    _main()
