"""Only a server sets up a data directory. One that a worker made might be the wrong one."""

import logging
import time
from itertools import count

from eegret_server.database import pairing
from eegret_server.settings import Settings

_POLL_S = 0.5
_POLLS_PER_WARNING = 120

logger = logging.getLogger(__name__)


def wait_for_the_server(settings: Settings) -> None:
    """Return once a server has labelled the directory. Until then, nothing is written."""
    with pairing.explained(settings):
        pairing.check(settings)
        for poll in count():
            if pairing.read_label(settings.data):
                return
            if poll % _POLLS_PER_WARNING == 0:
                logger.warning(
                    "The worker waits for `eegret serve` to set up %s. If the server is running "
                    "already, mount its volume here, and set EEGRET_DATA and EEGRET_DATABASE_URL "
                    "as it has them.",
                    settings.data,
                )
            time.sleep(_POLL_S)
