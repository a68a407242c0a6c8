"""The worker that `eegret serve` runs beside itself when there is no broker."""

import logging
import subprocess
import sys
from contextlib import suppress
from threading import Event

from sqlalchemy.exc import OperationalError

from eegret.system import OWN_GROUP
from eegret_server.jobs.service import end_leases
from eegret_server.jobs.workers import forget_worker, worker_name
from eegret_server.store import Store

_RESTART_S = 1

logger = logging.getLogger(__name__)


def keep_worker_running(store: Store, stopping: Event) -> None:
    while not stopping.is_set():
        # The worker stops when its stdin closes, which happens however this process ends. In a
        # group of its own, Ctrl+C does not reach it, so it can hand its jobs back.
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", "eegret_worker.embedded"],
            stdin=subprocess.PIPE,
            env=store.settings.environment(),
            **OWN_GROUP,
        )
        while worker.poll() is None and not stopping.wait(0.2):
            pass
        try:
            worker.communicate(timeout=5)
        except subprocess.TimeoutExpired:
            worker.kill()
            worker.wait()
        if worker.returncode:
            with suppress(OperationalError):
                end_leases(store, worker_name(worker.pid))
                forget_worker(store, worker_name(worker.pid))
        if not stopping.wait(_RESTART_S):
            logger.warning("The worker ended with status %s. Starting it again.", worker.returncode)
