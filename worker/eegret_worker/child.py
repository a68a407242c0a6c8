"""A job's own process. It imports what jobs need, and waits for `JOB_ID ATTEMPT` on its stdin.

It records its own result or refusal. If it ends without doing so, the supervisor counts a crash.
"""

import faulthandler
import gc
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from eegret.errors import EegretError
from eegret.preloading import modules_for_cleaning
from eegret_server.jobs.failures import failure_message
from eegret_server.jobs.models import JobKind
from eegret_server.jobs.service import Attempt, AttemptOverError, fail, kind_of
from eegret_server.logs import log_to_stderr
from eegret_server.settings import load_settings
from eegret_server.store import Store
from eegret_worker.lifeline import read_message, when_parent_ends
from eegret_worker.scratch import scratch_of


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    kind = kind_of(store, attempt)
    try:
        import_module(f"eegret_worker.jobs.{kind}").perform(store, attempt, scratch)
    except EegretError as error:
        fail(store, attempt, failure_message(store, error))


def _modules_for_jobs() -> Iterator[str]:
    yield from modules_for_cleaning()
    yield from (f"eegret_worker.jobs.{kind}" for kind in JobKind if not kind.is_study_wide)


def _fork_for_each_order(report: int) -> bytes:
    """Return an order in each new process, and write its exit status to the file `report`."""
    while (order := read_message()) and (pid := os.fork()):
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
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
    scratch = scratch_of(store, attempt)
    tempfile.tempdir = str(scratch)  # The supervisor clears it even if this process is killed.
    with suppress(AttemptOverError):
        perform(store, attempt, scratch)
    store.engine.dispose()
    os._exit(0)  # Taking the modules apart would keep the next job waiting.


if __name__ == "__main__":
    _main()
