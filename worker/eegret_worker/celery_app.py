"""A worker that Celery wakes. The message names no job: its slot takes jobs while any wait."""

import logging
import socket
from threading import Event

from celery import signals

from eegret_server.jobs.broker import TASK, make_celery
from eegret_server.jobs.workers import present
from eegret_server.store import Store
from eegret_worker.polling import rerun_slot
from eegret_worker.spare import Spare
from eegret_worker.supervisor import run_next_job

logger = logging.getLogger(__name__)


def work(store: Store, broker_url: str) -> int:
    """Run jobs until a signal comes, hand back those under way, and return the exit status."""
    stopping, spare = Event(), Spare(store.settings)
    app = make_celery(broker_url)
    app.conf.update(worker_hijack_root_logger=False, worker_redirect_stdouts=False)

    def wake() -> None:
        # Celery looks for a slot's next message only once a second.
        while run_next_job(store, spare, stopping):
            pass

    app.task(wake, name=TASK)
    signals.worker_ready.connect(lambda **_: logger.info("Waiting for jobs."), weak=False)
    signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)

    # Threads are enough, since each only watches a subprocess.
    worker = app.Worker(
        pool="threads",
        concurrency=store.settings.worker_jobs,
        hostname=f"eegret@{socket.gethostname()}",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
    )
    reruns = rerun_slot(store, spare, stopping)
    with present(store), spare:
        reruns.start()
        try:
            worker.start()
        finally:
            stopping.set()
            reruns.join()
    return int(worker.exitcode or 0)
