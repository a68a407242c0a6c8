"""`python -m benchmarks.upload`: 1 GB through a link that is cut, and the server's memory.

`eegret upload` reaches `eegret serve` through a relay on loopback, which counts the bytes. It cuts
the connection three times, then kills the server, and then kills the command. Each starts again.
"""

import hashlib
import json
import os
import random
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from typing import Annotated

import httpx
import psutil
import typer

_COMMAND = str(Path(sys.executable).with_name("eegret"))
_POLL_S = 0.01
_PATIENCE_S = 600


@dataclass(frozen=True)
class Trial:
    sha256_sent: str
    sha256_stored: str
    n_cuts: int
    n_bytes_carried: int
    seconds: float
    memory_mb: list[tuple[float, float]]
    """For each life of the server: its resident memory before the upload, and at its peak."""


class _Server:
    """`eegret serve`, whose memory is sampled. Its workers are other processes."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self.port = 0
        self.memory_mb: list[tuple[float, float]] = []

    def start(self) -> None:
        self._process = subprocess.Popen(
            [_COMMAND, "serve", "--host", "127.0.0.1", "--port", "0"],
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        said = self._process.stdout.readline() if self._process.stdout else ""
        if not (found := re.search(r"running at \S+:(\d+)", said)):
            raise RuntimeError("The server did not start.")
        watched = psutil.Process(self._process.pid)
        self.memory_mb.append((idle := watched.memory_info().rss / 1e6, idle))
        self._sampler = Thread(target=self._sample, args=(watched,))
        self._sampler.start()
        self.port = int(found[1])

    def kill(self) -> None:
        self.port = 0
        with suppress(psutil.NoSuchProcess):
            server = psutil.Process(self._process.pid)
            for process in (server, *server.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self._process.communicate()
        self._sampler.join()

    def _sample(self, watched: psutil.Process) -> None:
        with suppress(psutil.NoSuchProcess):
            while True:
                idle, peak = self.memory_mb[-1]
                self.memory_mb[-1] = (idle, max(peak, watched.memory_info().rss / 1e6))
                time.sleep(_POLL_S)


class _Relay:
    """Passes connections on. At each of `cuts`, in bytes carried, it acts and drops one."""

    def __init__(self, server: _Server, cuts: dict[int, Callable[[], object]]) -> None:
        self._server = server
        self.cuts = cuts
        self.n_bytes = 0

    @contextmanager
    def listening(self) -> Iterator[str]:
        with socket.create_server(("127.0.0.1", 0)) as listener:
            Thread(target=self._accept, args=(listener,), daemon=True).start()
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            while True:
                Thread(target=self._carry, args=(listener.accept()[0],), daemon=True).start()

    def _carry(self, client: socket.socket) -> None:
        with client, suppress(OSError), socket.socket() as server:
            if not self._server.port:
                return
            server.connect(("127.0.0.1", self._server.port))
            Thread(target=self._answer, args=(server, client), daemon=True).start()
            try:
                while data := client.recv(2**16):
                    server.sendall(data)
                    self.n_bytes += len(data)
                    if self.cuts and self.n_bytes >= min(self.cuts):
                        self.cuts.pop(min(self.cuts))()
                        return
            finally:
                for end in (client, server):
                    with suppress(OSError):
                        end.shutdown(socket.SHUT_RDWR)

    def _answer(self, server: socket.socket, client: socket.socket) -> None:
        with suppress(OSError):
            while data := server.recv(2**16):
                client.sendall(data)
            client.shutdown(socket.SHUT_RDWR)


def interrupted_upload(folder: Path, n_bytes: int) -> Trial:
    file, data = folder / "long.edf", folder / "data"
    _write_noise(file, n_bytes)
    environment = {k: v for k, v in os.environ.items() if not k.startswith("EEGRET_")}
    environment |= {"EEGRET_DATA": str(data), "EEGRET_WORKER_JOBS": "1"}
    server, server_died = _Server(environment), Event()
    clients: list[subprocess.Popen[bytes]] = []

    def kill_server() -> None:
        server.kill()
        server_died.set()

    acts: list[Callable[[], object]] = [*[lambda: None] * 3, kill_server, lambda: clients[0].kill()]
    relay = _Relay(server, {(n + 1) * n_bytes // 6: act for n, act in enumerate(acts)})
    with ExitStack() as stack:
        server.start()
        stack.callback(server.kill)
        token = subprocess.check_output([_COMMAND, "token"], env=environment, text=True).strip()
        study = httpx.post(
            f"http://127.0.0.1:{server.port}/api/v1/studies",
            json={"name": "Upload"},
            headers={"Authorization": f"Bearer {token}"},
        ).json()["id"]
        url = stack.enter_context(relay.listening())

        def upload() -> subprocess.Popen[bytes]:
            client = subprocess.Popen(
                [_COMMAND, "upload", str(file), "--url", url, "--study", study, "--json"],
                env=environment | {"EEGRET_TOKEN": token},
                stdout=subprocess.PIPE,
            )
            clients.append(stack.enter_context(client))
            stack.callback(client.kill)
            return client

        begun, first = time.monotonic(), upload()
        while not server_died.wait(_POLL_S):
            if first.poll() is not None:
                raise RuntimeError("The upload ended before it was cut.")
        server.start()
        first.wait(_PATIENCE_S)
        if "recording_id" not in json.loads(upload().communicate(timeout=_PATIENCE_S)[0] or "{}"):
            raise RuntimeError("The upload made no recording.")
        seconds = time.monotonic() - begun

    [stored] = data.glob(f"sources/*/{file.name}")
    n_cuts = len(acts) - len(relay.cuts)
    return Trial(_sha256(file), _sha256(stored), n_cuts, relay.n_bytes, seconds, server.memory_mb)


def _write_noise(file: Path, n_bytes: int) -> None:
    chance = random.Random(0)
    with file.open("wb") as stream:
        while left := n_bytes - stream.tell():
            stream.write(chance.randbytes(min(left, 2**22)))


def _sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def main(gb: Annotated[float, typer.Option(min=0.025, help="The file's size.")] = 1) -> None:
    """Send a large file through cuts and restarts. It needs twice its size in the temp folder."""
    with tempfile.TemporaryDirectory(prefix="eegret-benchmark-") as folder:
        trial = interrupted_upload(Path(folder), round(gb * 1e9))
    print(f"SHA-256 sent:   {trial.sha256_sent}\nSHA-256 stored: {trial.sha256_stored}")
    print(f"{trial.n_cuts} cuts, {trial.n_bytes_carried / 1e6:.0f} MB, {trial.seconds:.0f} s")
    for idle, peak in trial.memory_mb:
        print(f"Server: {idle:.0f} MB at its start, and at most {peak - idle:.0f} MB more")
    if trial.sha256_sent != trial.sha256_stored:
        raise typer.Exit(1)


if __name__ == "__main__":
    typer.run(main)
