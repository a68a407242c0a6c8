"""Runs each job in a process of its own, within limits, and keeps its lease alive.

No numeric library is imported here, so nothing that a file does to its reader can hurt a worker.
"""

import logging
import shutil
import time
from contextlib import ExitStack, suppress
from threading import Event

import psutil
from sqlalchemy.exc import OperationalError

from eegret.limits import GB
from eegret.storage import is_out_of_room
from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import JobKind
from eegret_server.jobs.service import Attempt, AttemptOverError
from eegret_server.jobs.workers import worker_name
from eegret_server.participants.erasing import erase_after_job
from eegret_server.settings import Settings
from eegret_server.store import Store
from eegret_worker.outages import OUT_OF_ROOM
from eegret_worker.scratch import clear_scratch, scratch_of
from eegret_worker.spare import Launcher, Spare

_WATCH_S = 0.1
_RENEWALS_PER_LEASE = 20

logger = logging.getLogger(__name__)


def run_next_job(store: Store, spare: Spare, stopping: Event, only: JobKind | None = None) -> bool:
    """Run one attempt at the job whose turn it is. Return whether there was one."""
    attempt = None if stopping.is_set() else jobs.claim(store, worker_name(), only)
    if attempt is None:
        return False
    try:
        with suppress(AttemptOverError):
            _supervise(store, attempt, spare, stopping)
    finally:
        clear_scratch(store)
        erase_after_job(store, attempt.job_id)
    state = jobs.state_of(store, attempt.job_id) or "deleted"
    logger.info("An attempt is over, and its job is %s.", state, extra=attempt.fields)
    return True


def _supervise(store: Store, attempt: Attempt, spare: Spare, stopping: Event) -> None:
    excess = status = None
    scratch = scratch_of(store, attempt)
    with ExitStack() as stack:
        try:
            scratch.mkdir(parents=True, exist_ok=True)
            launcher = stack.enter_context(spare.hand(attempt))
        except OSError as error:
            logger.exception("A job's process could not be started.", extra=attempt.fields)
            status = OUT_OF_ROOM if is_out_of_room(error) else None
        else:
            logger.info("A job runs under process %d.", launcher.process.pid, extra=attempt.fields)
            excess, status = _watch(store, attempt, launcher, stopping), launcher.status
    shutil.rmtree(scratch, ignore_errors=True)  # The database may need the room.

    # Each of these raises AttemptOverError if the child has recorded how the job ended.
    if excess:
        message = f"{jobs.kind_of(store, attempt).activity} {excess}"
        jobs.fail(store, attempt, message)
        logger.warning(message, extra=attempt.fields)
    elif stopping.is_set():
        jobs.hand_back(store, attempt)
    elif status == OUT_OF_ROOM:
        logger.error("A job ran out of disk space.", extra=attempt.fields)
        jobs.report_full_disk(store, attempt)
        stopping.wait(store.settings.job_lease_s)  # Or the whole queue would fail in a moment.
    else:
        jobs.report_crash(store, attempt)
        logger.error("A job's process ended abruptly.", extra=attempt.fields | {"exit": status})


def _watch(store: Store, attempt: Attempt, launcher: Launcher, stopping: Event) -> str | None:
    """Wait until the job ends or must be ended. If it is past a limit, return which."""
    started = renewed = time.monotonic()
    last_progress = None
    while launcher.is_busy() and not stopping.wait(_WATCH_S):
        memory = max(map(own_memory, launcher.pids), default=0)
        if excess := _excess(store.settings, time.monotonic() - started, memory):
            return excess
        if time.monotonic() - renewed > store.settings.job_lease_s / _RENEWALS_PER_LEASE:
            with suppress(OperationalError):  # The database may be back before the lease is out.
                progress = jobs.renew(store, attempt)
                if progress != last_progress:
                    started, last_progress = time.monotonic(), progress
            renewed = time.monotonic()
    return None


def _excess(settings: Settings, seconds: float, memory: int) -> str | None:
    if seconds > settings.job_time_limit_s:
        limit, setting = f"time limit of {settings.job_time_limit_s:g} s", "TIME_LIMIT_S"
    elif memory > settings.job_memory_limit_gb * GB:
        limit, setting = f"memory limit of {settings.job_memory_limit_gb:g} GB", "MEMORY_LIMIT_GB"
    else:
        return None
    return (
        f"was stopped at the {limit}. Ask the server's administrator to raise "
        f"EEGRET_JOB_{setting}, then try again."
    )


def own_memory(pid: int) -> int:
    """A process's resident bytes, less those of mapped files, which the system can drop at will."""
    try:
        memory = psutil.Process(pid).memory_info()
    except psutil.Error:  # It has just ended.
        return 0
    return int(memory.rss - getattr(memory, "shared", 0))  # Only Linux tells the two apart.
