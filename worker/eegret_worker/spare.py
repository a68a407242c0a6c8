"""A job's process that is started ahead, so that the job does not wait for its imports."""

import logging
import subprocess
import sys
from contextlib import suppress
from threading import Lock
from typing import Self

from eegret.cores import ONE_THREAD
from eegret_server.jobs.service import Attempt
from eegret_server.settings import Settings

logger = logging.getLogger(__name__)


class Spare:
    """Keeps one process waiting during a `with` block. Outside one, each is started on demand."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = Lock()
        self._waiting: subprocess.Popen[bytes] | None = None
        self._wanted = False

    def __enter__(self) -> Self:
        self._wanted = True
        self._replace()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._wanted = False
            if self._waiting:
                with self._waiting as process:
                    process.kill()
                self._waiting = None

    def hand(self, attempt: Attempt) -> subprocess.Popen[bytes]:
        """Give an attempt to a process, which is then the caller's to watch and to end."""
        with self._lock:
            process, self._waiting = self._waiting, None
            if process and process.poll() is not None:
                logger.warning("The spare process had ended with status %d.", process.returncode)
                process.communicate()
                process = None
            process = process or self._start()
            assert process.stdin
            with suppress(BrokenPipeError):  # It has ended this instant, which counts as a crash.
                process.stdin.write(f"{attempt.job_id} {attempt.number}".encode())
            self._replace()
        return process

    def _replace(self) -> None:
        try:
            self._waiting = self._start() if self._wanted else None
        except OSError:
            logger.exception("No spare process could be started.")

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "eegret_worker.child"],
            stdin=subprocess.PIPE,
            bufsize=0,
            env=self._settings.environment() | ONE_THREAD,
            start_new_session=True,  # Or Ctrl+C in the worker's terminal would look like a crash.
        )
