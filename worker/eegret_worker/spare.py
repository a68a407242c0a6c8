"""Processes that are started ahead, so that a job does not wait for its imports."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Self

import psutil

from eegret.system import CAN_FORK, ONE_THREAD, OWN_GROUP, kill_group
from eegret_server.jobs.service import Attempt
from eegret_server.settings import Settings

logger = logging.getLogger(__name__)


class Launcher:
    """A process that imports what jobs need, and then forks once for each job that it is sent.

    Where it cannot fork, it does one job itself.
    """

    def __init__(self, settings: Settings) -> None:
        self._statuses, report = os.pipe()
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "eegret_worker.child", *[str(report)] * CAN_FORK],
                stdin=subprocess.PIPE,
                bufsize=0,
                pass_fds=[report] * CAN_FORK,
                env=settings.environment() | ONE_THREAD,
                **OWN_GROUP,  # Or Ctrl+C in a terminal would look like a crash.
            )
        except OSError:
            os.close(self._statuses)
            raise
        finally:
            os.close(report)
        if CAN_FORK:
            os.set_blocking(self._statuses, False)
        self._job: list[psutil.Process] = []
        self.status: int | None = None
        """With which its last job's process ended."""

    def send(self, attempt: Attempt) -> None:
        self.status, self._job = None, []
        assert self.process.stdin
        with suppress(BrokenPipeError):  # It has ended this instant, which counts as a crash.
            self.process.stdin.write(f"{attempt.job_id} {attempt.number}".encode())

    def is_busy(self) -> bool:
        if self.status is None:
            with suppress(BlockingIOError):
                said = os.read(self._statuses, 16)
                self.status = int(said) if said else self.process.poll()
        return self.status is None

    @property
    def pids(self) -> list[int]:
        """Its own and its job's."""
        if not self._job:  # The search reads every process of the machine.
            with suppress(psutil.Error):
                self._job = psutil.Process(self.process.pid).children()
        self._job = [process for process in self._job if process.is_running()]
        return [self.process.pid, *(process.pid for process in self._job)]

    def end(self) -> None:
        """And its job with it."""
        with self.process:
            kill_group(self.process)
        os.close(self._statuses)


class Spare:
    """Keeps a launcher waiting during a `with` block. Outside one, each job starts its own."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = Lock()
        self._waiting: list[Launcher] = []
        self._wanted = False

    def __enter__(self) -> Self:
        self._wanted = True
        self._replace()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._wanted = False
            while self._waiting:
                self._waiting.pop().end()

    @contextmanager
    def hand(self, attempt: Attempt) -> Iterator[Launcher]:
        """Give an attempt to a launcher. A job that outlasts the block is killed."""
        launcher = self._take()
        try:
            launcher.send(attempt)
            yield launcher
        finally:
            with self._lock:
                if self._wanted and not launcher.is_busy() and launcher.process.poll() is None:
                    self._waiting.append(launcher)
                else:
                    launcher.end()

    def _take(self) -> Launcher:
        with self._lock:
            while self._waiting and (status := self._waiting[-1].process.poll()) is not None:
                logger.warning("A spare process had ended with status %d.", status)
                self._waiting.pop().end()
            launcher = self._waiting.pop() if self._waiting else Launcher(self._settings)
            self._replace()
        return launcher

    def _replace(self) -> None:
        try:
            if self._wanted and not self._waiting:
                self._waiting.append(Launcher(self._settings))
        except OSError:
            logger.exception("No spare process could be started.")
