"""Real servers and workers for tests, each on a free loopback port and ended with its block."""

import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import httpx
import psutil
import psycopg

from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.settings import Settings
from eegret_server.store import open_store
from tests.requirements import require

PATIENCE_S = 180
# Each client would read all the certificates again.
_TLS = httpx.create_ssl_context()


def wait_for(condition, what):
    """Return the first true result of `condition`. The deadline only keeps a test from hanging."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}.")
        time.sleep(0.05)
    return result


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This environment with only the given settings, as in `environment(job_lease_s=2)`."""
    inherited = {name: v for name, v in os.environ.items() if not name.startswith("EEGRET_")}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    own = {f"EEGRET_{name.upper()}": str(v) for name, v in settings.items() if v is not None}
    return inherited | {"PATH": path, "EEGRET_CACHE_DIR": os.environ["EEGRET_CACHE_DIR"]} | own


def eegret(*arguments, cwd=None, **settings):
    """Run the `eegret` command to its end."""
    return subprocess.run(
        ["eegret", *map(str, arguments)],
        env=environment(**settings),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )


@dataclass
class Running:
    process: subprocess.Popen
    log: Path

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_until(self, condition, what):
        def check():
            assert self.process.poll() is None, f"{self.process.args} ended:\n{self.output}"
            return condition()

        return wait_for(check, what)

    def wait_for_output(self, pattern):
        return self.wait_until(lambda: re.search(pattern, self.output), pattern)

    def job_process(self):
        """The launcher of a worker's first job, as opposed to its spare."""
        return psutil.Process(int(self.wait_for_output(r"runs under process (\d+)")[1]))


@contextmanager
def start(command, *, stop=signal.SIGTERM, **options):
    """Run a command for the length of the block. Pytest shows its output if the test fails."""
    with tempfile.NamedTemporaryFile("ab", suffix=".log") as log:
        process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **options,
        )
        running = Running(process, Path(log.name))
        try:
            yield running
        finally:
            process.send_signal(stop)
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            process.kill()
            process.wait()
            print(f"--- {' '.join(process.args)}\n{running.output}")


@dataclass
class Server(Running):
    url: str
    sign_in_link: str | None
    settings: dict

    @cached_property
    def token(self):
        """An API token of the administrator."""
        settings = {"database_url": None, "broker_url": None} | self.settings
        with open_store(Settings(**settings)) as store:
            return create_token(store, find_user(store).id).token

    def client(self):
        return api_client(self.url, self.token)


def api_client(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=PATIENCE_S, verify=_TLS)


@contextmanager
def serve(data_dir, *, command=("eegret", "serve"), **settings):
    """Run `eegret serve`. `settings` are EEGRET_* variables, in lower case and without prefix."""
    settings = {"data": data_dir, "host": "127.0.0.1", "port": 0} | settings
    with start(command, env=environment(**settings)) as running:
        running.wait_for_output(r"Press Ctrl\+C")
        url = re.search(r"running at (\S+)", running.output)[1]
        link = re.search(r"\S+/sign-in#\S+", running.output)
        yield Server(running.process, running.log, url, link and link[0], settings)


def worker(data_dir, *, command=("eegret-worker",), **settings):
    """Run `eegret-worker`, without waiting for it to be ready."""
    return start(command, env=environment(data=data_dir, **settings))


@dataclass
class Postgres:
    port: int
    command: list
    options: dict
    running: ExitStack

    def start(self):
        process = self.running.enter_context(start(self.command, **self.options))
        process.wait_until(self.answers, "PostgreSQL")

    def stop(self):
        self.running.close()

    def url(self, database="postgres"):
        return f"postgresql://eegret@127.0.0.1:{self.port}/{database}"

    @contextmanager
    def new_database(self):
        """An empty database's URL. Dropping it at once is quicker than after it reaches disk."""
        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            yield self.url(name)
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True
        return False


@contextmanager
def postgres(*, stop=signal.SIGINT):
    """With `stop=SIGQUIT` it ends as in a crash, and recovers at its next start."""
    # Debian keeps PostgreSQL's programs off the PATH.
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = debian[-1] if debian else shutil.which("initdb")
    require(initdb is not None, "PostgreSQL is not installed")
    # PostgreSQL refuses to run as root, and nobody else may enter pytest's folders.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="eegret-postgres-") as folder:
        if user:
            shutil.chown(folder, user)
        options = {"user": user, "cwd": folder}
        arguments = ["--username=eegret", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        subprocess.run(
            [initdb, *arguments, "--no-sync", "data"],
            check=True,
            stdout=subprocess.DEVNULL,
            **options,
        )

        port = free_port()
        command = [Path(initdb).with_name("postgres"), "-D", "data", "-F", "-k", ""]
        command += ["-h", "127.0.0.1", "-p", port]
        with ExitStack() as running:
            server = Postgres(port, command, options | {"stop": stop}, running)
            server.start()
            yield server


@contextmanager
def redis_server(*, command=("redis-server", "--save", ""), port=None):
    """Run Redis and yield its URL."""
    require(shutil.which("redis-server") is not None, "Redis is not installed")
    port = port or free_port()
    with (
        tempfile.TemporaryDirectory(prefix="eegret-redis-") as folder,
        start([*command, "--bind", "127.0.0.1", "--port", port], cwd=folder) as running,
    ):
        running.wait_for_output("Ready to accept connections")
        yield f"redis://127.0.0.1:{port}/0"
