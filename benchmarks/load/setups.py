"""Eegret in either of its set-ups, with a study and its people."""

import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import httpx
import mne

from eegret.simulation import simulate
from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.settings import Settings
from eegret_server.store import Store, open_store
from tests import processes

SETUPS = {"embedded": "Embedded: SQLite", "lab": "Lab: PostgreSQL, Redis and Celery"}
RECORDING = "64 channels, 5 minutes, 256 Hz"
_N_ORIGINALS = 3
_POLL_S = 0.25


class BenchmarkError(Exception):
    pass


@dataclass(frozen=True)
class Installation:
    server: processes.Server
    store: Store
    admin: httpx.Client

    @contextmanager
    def worker(self) -> Iterator[processes.Running]:
        """One more, with one slot. For the lab's set-up."""
        settings = dict(self.server.settings)
        with processes.worker(settings.pop("data"), **settings) as running:
            yield running

    def new_study(self, name: str) -> str:
        study_id: str = answer(self.admin.post("/studies", json={"name": name}))["id"]
        return study_id

    def new_member(self, study_id: str, name: str, role: str) -> tuple[str, str]:
        """Their id and their token."""
        answer(self.admin.post(f"/studies/{study_id}/members", json={"name": name, "role": role}))
        user_id = find_user(self.store, name).id
        return user_id, create_token(self.store, user_id).token

    def upload(self, study_id: str, files: Sequence[Path], site: str | None = None) -> None:
        words = ["eegret", "upload", *map(str, files), "--url", self.server.url]
        words += ["--study", study_id, *(["--site", site] if site else [])]
        environment = processes.environment(token=self.server.token)
        done = subprocess.run(words, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise BenchmarkError(f"The upload failed: {done.stderr}")

    def counts(self, study_id: str) -> dict[str, int]:
        counts: dict[str, int] = answer(self.admin.get(f"/studies/{study_id}"))["counts"]
        if counts["failed"] or counts["needs_input"]:
            raise BenchmarkError(f"Not all recordings could be cleaned: {counts}")
        return counts

    def wait_until_clean(self, study_id: str) -> None:
        while (counts := self.counts(study_id))["queued"] or counts["running"]:
            time.sleep(_POLL_S)

    def add_originals(self, study_id: str, folder: Path) -> None:
        """Upload a few recordings, have them cleaned, override some of their epochs, and sign."""
        self.upload(study_id, simulated_files(folder, _N_ORIGINALS))
        self.wait_until_clean(study_id)
        for recording in answer(self.admin.get(f"/studies/{study_id}/recordings"))["items"]:
            run = f"/runs/{recording['run_id']}"
            for epoch in range(4):
                override = {"kind": "epoch", "target": str(epoch), "verdict": "reject"}
                answer(self.admin.post(f"{run}/overrides", json=override))
            answer(self.admin.post(f"{run}/signature", json={"verdict": "good"}))


@contextmanager
def install(setup: str, data: Path) -> Iterator[Installation]:
    """A running server. The embedded one has a worker with one slot; the lab's has none yet."""
    with ExitStack() as stack:
        services = {"database_url": None, "broker_url": None}
        if setup == "lab":
            services["database_url"] = stack.enter_context(processes.postgres()).url()
            services["broker_url"] = stack.enter_context(processes.redis_server())
        # With a cache, a clone would not be cleaned at all.
        serving = processes.serve(data, worker_jobs=1, cache_limit_gb=0, **services)
        server = stack.enter_context(serving)
        store = stack.enter_context(open_store(Settings.model_validate(services | {"data": data})))
        yield Installation(server, store, stack.enter_context(server.client()))


def answer(response: httpx.Response) -> Any:
    if response.is_error:
        raise BenchmarkError(f"{response.request.method} {response.url.path}: {response.text}")
    return response.json()


def simulated_files(folder: Path, count: int) -> list[Path]:
    """Beyond the first few, each is one of those with another gain, so as to be no duplicate."""
    paths = [folder / f"simulated-{number}_raw.fif" for number in range(count)]
    for number, path in enumerate(paths):
        if not path.exists():
            repeat, seed = divmod(number, _N_ORIGINALS)
            raw = _simulated(seed)
            scaled = mne.io.RawArray(
                raw.get_data() * (1 + repeat / 1000), raw.info, verbose="error"
            )
            scaled.save(path, verbose="error")
    return paths


@cache
def _simulated(seed: int) -> mne.io.BaseRaw:
    return simulate(seed=100 + seed).raw
