"""A job and the faults around it: a database that is away, and a disk that is full."""

import shutil
import time
from contextlib import suppress
from typing import Any

from sqlalchemy import Dialect, event

from eegret_server.disks import means_full_disk
from eegret_server.store import Store

OUT_OF_ROOM = 73
"""The exit status of a job that met a full disk."""

_AS_GOOD_AS_FULL_BYTES = 10**6
_RETRY_S = 0.5


def wait_for_the_database(store: Store) -> None:
    """Make new connections wait for up to a lease, so that a restart costs a job no work."""

    @event.listens_for(store.engine, "do_connect")
    def connect(dialect: Dialect, _: object, arguments: Any, options: Any) -> object:
        deadline = time.monotonic() + store.settings.job_lease_s
        while time.monotonic() < deadline:
            with suppress(dialect.loaded_dbapi.OperationalError):
                return dialect.connect(*arguments, **options)
            time.sleep(_RETRY_S)
        return None  # SQLAlchemy tries once more, and raises.


def met_a_full_disk(store: Store, error: Exception) -> bool:
    if means_full_disk(error):
        return True
    with suppress(OSError):  # NumPy reports a short write without its cause.
        return shutil.disk_usage(store.scratch).free < _AS_GOOD_AS_FULL_BYTES
    return False
