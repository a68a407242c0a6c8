"""The embedded and the lab set-up as real processes, and what can be done to break them."""

import signal
import sqlite3
from contextlib import ExitStack, closing, contextmanager, suppress

import psutil
import psycopg
import redis
from sqlalchemy import text

from eegret_server.jobs.broker import QUEUE
from eegret_server.settings import Settings
from eegret_server.store import Store
from tests import processes
from tests.processes import is_alive, wait_for
from tests.services.compose import SERVICES

LEASE_S = 4


class Embedded:
    """`eegret serve` alone, with two jobs at once. It keeps its address through a restart."""

    def __init__(self, data, **settings):
        self.data = data
        self.settings = {"job_lease_s": LEASE_S, "worker_jobs": 2} | settings
        self.port = processes.free_port()
        self._serving = ExitStack()
        url = self.settings.get("database_url")
        self.store = Store(Settings(data=data, database_url=url, broker_url=None))

    def start(self):
        self._start_server()

    def stop(self):
        self._serving.close()
        self.store.engine.dispose()

    def restart_workers(self, **settings):
        """In an orderly way, with these settings until the next restart."""
        self._serving.close()
        self._start_server(**settings)

    def kill_server(self):
        self.server.process.kill()
        self._serving.close()
        self._start_server()

    def kill_workers(self):
        _kill(self._children(self.server.process.pid))

    def kill_jobs(self):
        _kill(self.jobs())

    def jobs(self):
        """The jobs' own processes, which the workers' launchers have forked."""
        launchers = [one for pid in self._worker_pids() for one in self._children(pid)]
        return [job for launcher in launchers for job in self._children(launcher.pid)]

    def query(self, sql, **values):
        with self.store.read() as session:
            return session.execute(text(sql), values).all()

    def is_unlocked(self):
        with (
            suppress(sqlite3.OperationalError),
            closing(sqlite3.connect(self.store.settings.sqlite_file, timeout=0.2)) as connection,
        ):
            connection.execute("BEGIN EXCLUSIVE")
            return True
        return False

    def _start_server(self, **settings):
        serving = processes.serve(self.data, port=self.port, **self.settings | settings)
        self.server = self._serving.enter_context(serving)

    def _worker_pids(self):
        return [child.pid for child in self._children(self.server.process.pid)]

    @staticmethod
    def _children(pid):
        with suppress(psutil.Error):
            return [child for child in psutil.Process(pid).children() if is_alive(child)]
        return []


class Lab(Embedded):
    """The server, two workers of one job each, PostgreSQL and Redis."""

    def __init__(self, data, postgres):
        self.postgres, self._redis_port = postgres, processes.free_port()
        broker_url = f"redis://127.0.0.1:{self._redis_port}/0"
        super().__init__(data, database_url=postgres.url(), broker_url=broker_url, worker_jobs=1)
        self._working, self._redis = ExitStack(), ExitStack()

    def start(self):
        self.start_redis()
        self.restart_workers()
        self._start_server()

    def stop(self):
        self._working.close()
        super().stop()
        self.stop_redis()

    def restart_workers(self, **settings):
        self._working.close()
        self.workers = [
            self._working.enter_context(processes.worker(self.data, **self.settings | settings))
            for _ in range(2)
        ]

    def kill_workers(self):
        for worker in self.workers:
            worker.process.kill()
        self.restart_workers()

    def start_redis(self):
        command = SERVICES["redis"]["command"]
        self._redis.enter_context(processes.redis_server(command=command, port=self._redis_port))

    def stop_redis(self):
        self._redis.close()

    def wipe_redis(self):
        with redis.from_url(self.settings["broker_url"]) as client:
            client.flushall()

    def wait_for_a_message(self):
        with redis.from_url(self.settings["broker_url"]) as client:
            wait_for(lambda: client.llen(QUEUE), "a message in Redis")

    def restart_redis(self):
        self.stop_redis()
        self.start_redis()

    def restart_postgres(self):
        self.postgres.stop()
        self.postgres.start()

    def is_unlocked(self):
        with (
            suppress(psycopg.errors.LockNotAvailable),
            psycopg.connect(self.postgres.url()) as connection,
        ):
            connection.execute("SELECT id FROM studies FOR UPDATE NOWAIT")
            return True
        return False

    def _worker_pids(self):
        return [worker.process.pid for worker in self.workers]


@contextmanager
def set_up(name, data):
    with ExitStack() as stack:
        if name == "lab":
            setup = Lab(data, stack.enter_context(processes.postgres(stop=signal.SIGQUIT)))
        else:
            setup = Embedded(data)
        stack.callback(setup.stop)
        setup.start()
        yield setup


def _kill(victims):
    for victim in victims:
        with suppress(psutil.NoSuchProcess):
            victim.kill()
    wait_for(lambda: not any(map(is_alive, victims)), "their end")
