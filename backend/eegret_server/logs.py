"""One log format for the server, the workers and their jobs."""

import logging


def log_to_stderr() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for package in ("eegret_server", "eegret_worker"):
        logging.getLogger(package).setLevel(logging.INFO)
