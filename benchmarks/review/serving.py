"""A real server, and the data that it serves."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
from pydantic import BaseModel

import eegret
from benchmarks.review.sizes import Size
from eegret.system import ONE_THREAD
from eegret_server import database

_COMMAND = str(Path(sys.executable).with_name("eegret"))
_POLL_S = 0.2
_LINKED_BYTES = 50 * 10**6


class BenchmarkError(Exception):
    pass


class Prepared(BaseModel):
    """A data directory with one cleaned recording."""

    data: Path
    code: str
    token: str
    study_id: str
    recording_id: str
    run_id: str


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process

    def client(self, token: str) -> httpx.Client:
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.Client(base_url=f"{self.url}/api/v1", headers=headers, timeout=60)

    def wait_until_idle(self) -> None:
        """After a start, the worker is still loading its libraries."""
        before = -1.0
        while (now := self._cpu_s()) - before > 0.1 * _POLL_S:
            before = now
            time.sleep(_POLL_S)

    def _cpu_s(self) -> float:
        total = 0.0
        for process in (self.process, *self.process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += sum(process.cpu_times()[:4])
        return total


@contextmanager
def serve(data: Path) -> Iterator[Server]:
    """`eegret serve` on a free loopback port."""
    command = [_COMMAND, "serve", "--data", str(data), "--host", "127.0.0.1", "--port", "0"]
    with (
        tempfile.NamedTemporaryFile("ab") as log,
        subprocess.Popen(command, env=_environment(), stdout=log, stderr=log) as process,
    ):
        try:
            while not (found := re.search(r"running at (\S+)", said := Path(log.name).read_text())):
                if process.poll() is not None:
                    raise BenchmarkError(f"The server did not start:\n{said}")
                time.sleep(_POLL_S)
            yield Server(found[1], psutil.Process(process.pid))
        finally:
            process.terminate()


def prepare(size: Size, folder: Path) -> Prepared:
    """Upload and clean the recording, unless that was done by today's code."""
    data, receipt = folder.resolve() / size.name, folder / f"{size.name}.json"
    if receipt.exists():
        prepared = Prepared.model_validate_json(receipt.read_bytes())
        if (prepared.code, prepared.data) == (_code(), data):
            return prepared
    print(f"Preparing {size.title}.", file=sys.stderr)
    receipt.unlink(missing_ok=True)
    shutil.rmtree(data, ignore_errors=True)
    source = size.source(folder)
    with serve(data) as server:
        token = _eegret("token", "--data", str(data)).strip()
        with server.client(token) as client:
            study_id = _create_study(client, size)
            _eegret("upload", str(source), "--url", server.url, "--study", study_id, token=token)
            while True:
                (recording,) = client.get(f"/studies/{study_id}/recordings").json()["items"]
                if recording["status"] not in ("queued", "running"):
                    break
                time.sleep(1)
    if recording["status"] != "ready":
        raise BenchmarkError(f"{source} was not cleaned: {recording['message']}")
    prepared = Prepared(
        data=data,
        code=_code(),
        token=token,
        study_id=study_id,
        recording_id=recording["id"],
        run_id=recording["run_id"],
    )
    receipt.write_text(prepared.model_dump_json())
    return prepared


def _create_study(client: httpx.Client, size: Size) -> str:
    created = client.post("/studies", json={"name": size.title})
    study_id: str = created.raise_for_status().json()["id"]
    route = f"/studies/{study_id}/recipes"
    client.post(route, json={"name": "timed", "toml": size.recipe}).raise_for_status()
    client.post(f"{route}/timed/apply", json={}).raise_for_status()
    return study_id


@contextmanager
def working_copy(data: Path) -> Iterator[Path]:
    """A copy for overrides to go into. Signals never change, so they are only linked."""

    def copy(source: str, destination: str) -> object:
        is_signal = Path(source).stat().st_size > _LINKED_BYTES
        return (os.link if is_signal else shutil.copy)(source, destination)

    with tempfile.TemporaryDirectory(dir=data.parent) as folder:
        yield shutil.copytree(data, Path(folder, "data"), copy_function=copy)


def evict_runs(data: Path) -> None:
    """Have the system forget the runs' files, where it can, so that they come from the disk."""
    if sys.platform == "linux":
        for path in (data / "runs").glob("*/*"):
            with path.open("rb") as file:
                os.fsync(file.fileno())
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _code() -> str:
    """Changes with the pipeline and with the database's tables."""
    folders = (Path(eegret.__file__).parent, Path(database.__file__).parent)
    paths = sorted(p for f in folders for p in f.rglob("*") if p.suffix in (".py", ".toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _environment() -> dict[str, str]:
    """As a person would start it, with no settings and no limit on threads."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("EEGRET_") and name not in ONE_THREAD
    }
    return inherited | {"EEGRET_CACHE_LIMIT_GB": "0"}


def _eegret(*words: str, token: str = "") -> str:
    environment = _environment() | ({"EEGRET_TOKEN": token} if token else {})
    done = subprocess.run([_COMMAND, *words], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise BenchmarkError(f"eegret {words[0]} failed: {done.stderr}")
    return done.stdout
