"""Whether the server can do its work. Anyone may ask, so the causes go only to the log."""

import logging
import tempfile

from redis import RedisError
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from eegret_server.errors import RequestError
from eegret_server.jobs.broker import ping_broker
from eegret_server.store import Store

logger = logging.getLogger(__name__)


class NotReadyError(RequestError):
    status = 503


def check_ready(store: Store) -> None:
    faults = []
    for probe, fault in (
        (_query, "The database does not answer."),
        (_write, "The data directory cannot be written to."),
        (_ping, "The broker does not answer."),
    ):
        try:
            probe(store)
        except (SQLAlchemyError, OSError, RedisError) as error:
            logger.warning("%s %s", fault, error)
            faults.append(fault)
    if faults:
        raise NotReadyError(" ".join([*faults, "The server's log has the details."]))


def _query(store: Store) -> None:
    with store.read() as session:
        session.execute(select(1))


def _write(store: Store) -> None:
    # A full disk may still take an empty file.
    with tempfile.TemporaryFile(dir=store.scratch) as file:
        file.write(bytes(4096))


def _ping(store: Store) -> None:
    if url := store.settings.broker_url:
        ping_broker(url)
