"""What the server does on a clock."""

import logging
import time
from collections.abc import Callable
from threading import Event

from eegret_server.operation.disk import measure_use
from eegret_server.operation.leftovers import remove_leftovers
from eegret_server.operation.schemas import DiskUse
from eegret_server.store import Store
from eegret_server.uploads.abandoning import remove_abandoned

_MEASURE_S = 10 * 60
_TIDY_S = 60 * 60

logger = logging.getLogger(__name__)


class Housekeeper:
    disk_use: DiskUse | None = None

    def keep_house(self, store: Store, stopping: Event) -> None:
        """It does not tidy at the start: clients may have been waiting to go on with uploads."""
        tidied = time.monotonic()
        while not stopping.is_set():
            if time.monotonic() - tidied >= _TIDY_S:
                _attempt(remove_abandoned, store)
                _attempt(remove_leftovers, store)
                tidied = time.monotonic()
            _attempt(self.measure, store)
            stopping.wait(_MEASURE_S)

    def measure(self, store: Store) -> None:
        self.disk_use = measure_use(store)


def _attempt(chore: Callable[[Store], None], store: Store) -> None:
    try:
        chore(store)
    except Exception:  # Whatever broke, the other chores and the next round must take place.
        logger.exception("Housekeeping failed, and will be tried again.")
