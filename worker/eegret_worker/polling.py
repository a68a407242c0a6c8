"""A worker that needs no broker: it asks the jobs table."""

import logging
import signal
from threading import Event, Thread

from sqlalchemy.exc import OperationalError

from eegret_server.jobs.models import JobKind
from eegret_server.jobs.service import recover_lost
from eegret_server.jobs.workers import present
from eegret_server.participants.erasing import erase_due
from eegret_server.store import Store
from eegret_worker.spare import Spare
from eegret_worker.supervisor import run_next_job

_POLL_S = 0.3
_AFTER_ERROR_S = 3

logger = logging.getLogger(__name__)


def work(store: Store, stopping: Event) -> None:
    """Run jobs until `stopping` is set or a signal comes, then hand back those under way."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    with present(store), Spare(store.settings) as spare:
        slots = [
            Thread(target=_poll, args=(store, spare, stopping))
            for _ in range(store.settings.worker_jobs)
        ]
        slots.append(rerun_slot(store, spare, stopping))
        for slot in slots:
            slot.start()
        for slot in slots:
            slot.join()


def rerun_slot(store: Store, spare: Spare, stopping: Event) -> Thread:
    """Someone is waiting for a rerun, so it never waits for a cleaning to end."""
    return Thread(target=_poll, args=(store, spare, stopping, JobKind.RERUN))


def _poll(store: Store, spare: Spare, stopping: Event, only: JobKind | None = None) -> None:
    while not stopping.is_set():
        try:
            recover_lost(store)
            erase_due(store)
            if not run_next_job(store, spare, stopping, only):
                stopping.wait(_POLL_S)
        except OperationalError as error:
            logger.warning("The worker waits for the database: %s", error.orig)
            stopping.wait(_AFTER_ERROR_S)
        except Exception:  # Whatever broke, jobs must start again once it is mended.
            logger.exception("The worker cannot go on for now.")
            stopping.wait(_AFTER_ERROR_S)
