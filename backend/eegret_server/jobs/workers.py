"""Which workers are alive. This is for people and monitors: no job depends on it."""

import os
import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from threading import Event, Thread

from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from eegret import __version__
from eegret_server.database.columns import new_id, now
from eegret_server.jobs.models import WorkerRow
from eegret_server.store import Store

_BEAT_S = 15
_SILENCE = timedelta(seconds=4 * _BEAT_S)


def worker_name(pid: int | None = None) -> str:
    """That of a process on this machine, by default this one."""
    return f"{socket.gethostname()}:{pid or os.getpid()}"


def live_workers(session: Session) -> Sequence[WorkerRow]:
    live = select(WorkerRow).where(WorkerRow.seen_at > now() - _SILENCE)
    return session.scalars(live.order_by(WorkerRow.name)).all()


def forget_worker(store: Store, name: str) -> None:
    with store.write() as session:
        session.execute(delete(WorkerRow).where(WorkerRow.name == name))


@contextmanager
def present(store: Store) -> Iterator[None]:
    """Count this process among the live workers during the block."""
    leaving = Event()
    heart = Thread(target=_keep_beating, args=(store, leaving), daemon=True)
    heart.start()
    try:
        yield
    finally:
        leaving.set()
        heart.join()
        with suppress(OperationalError):
            forget_worker(store, worker_name())


def _keep_beating(store: Store, leaving: Event) -> None:
    name, own_id, since = worker_name(), new_id(), now()
    while not leaving.is_set():
        with suppress(OperationalError), store.write() as session:
            # A restarted container has its predecessor's name.
            gone = (WorkerRow.name == name) | (WorkerRow.seen_at < now() - _SILENCE)
            session.execute(delete(WorkerRow).where(gone))
            slots = store.settings.worker_jobs
            session.add(
                WorkerRow(id=own_id, created_at=since, name=name, version=__version__, slots=slots)
            )
        leaving.wait(_BEAT_S)
