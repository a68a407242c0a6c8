"""The lab set-up, started with docker-compose.yml's commands: PostgreSQL, Redis and two workers."""

import json
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import httpx
import mne
import numpy as np
import pandas as pd
import psycopg
import pytest

from tests import processes
from tests.backend.steps import get, outcome, override
from tests.processes import eegret, environment, wait_for
from tests.services.compose import SERVICES, is_healthy


@dataclass
class Lab:
    server: processes.Server
    api: httpx.Client
    workers: list
    settings: dict

    def new_study(self):
        return self.api.post("/studies", json={"name": "Lab"}).json()["id"]

    def query(self, sql):
        with psycopg.connect(self.settings["database_url"]) as connection:
            return connection.execute(sql).fetchall()


@pytest.fixture(scope="module")
def lab(postgres, tmp_path_factory):
    data = tmp_path_factory.mktemp("lab")
    with ExitStack() as stack:
        redis_url = stack.enter_context(
            processes.redis_server(command=SERVICES["redis"]["command"])
        )
        database_url = stack.enter_context(postgres.new_database())
        settings = {"database_url": database_url, "broker_url": redis_url}
        # All three start at once on an empty database, as Docker starts them.
        workers = [
            stack.enter_context(
                processes.worker(data, command=SERVICES["worker"]["command"], **settings)
            )
            for _ in range(SERVICES["worker"]["deploy"]["replicas"])
        ]
        server = stack.enter_context(
            processes.serve(data, command=SERVICES["server"]["command"], **settings)
        )
        for worker in workers:
            worker.wait_for_output("Waiting for jobs")
        yield Lab(server, stack.enter_context(server.client()), workers, settings)


def download(api, run, path):
    path.write_bytes(api.get(f"{run}/clean-epo.fif").raise_for_status().content)
    return mne.read_epochs(path, verbose="error")


def assert_same_epochs(first, second):
    assert first.ch_names == second.ch_names
    np.testing.assert_array_equal(first.get_data(), second.get_data())
    pd.testing.assert_frame_equal(first.metadata, second.metadata)


def test_the_health_checks_pass_while_the_services_run(lab):
    port = httpx.URL(lab.server.url).port
    assert is_healthy("server", environment(port=port))
    wait_for(lambda: is_healthy("worker", environment(**lab.settings)), "a healthy worker")


def test_a_real_recording_is_cleaned_reviewed_and_exported(lab, data_dir, tmp_path):
    api = lab.api
    paths = [data_dir / "recordings" / "physionet" / f"S00{n}R01.edf" for n in (1, 2, 3)]
    (tmp_path / "minutes.edf").write_text("Minutes of the lab meeting.\n" * 100)
    sent = eegret(
        "upload",
        *paths,
        tmp_path / "minutes.edf",
        "--url",
        lab.server.url,
        "--study",
        lab.new_study(),
        "--json",
        token=lab.server.token,
    )
    assert sent.returncode == 0, sent.stderr
    lines = map(json.loads, sent.stdout.splitlines())
    recordings = {Path(line["path"]).name: outcome(api, line["recording_id"]) for line in lines}

    minutes = recordings.pop("minutes.edf")
    assert minutes["status"] == "failed"
    assert "minutes.edf" in minutes["message"]
    assert [recording["status"] for recording in recordings.values()] == ["ready"] * 3
    workers = {name for (name,) in lab.query("SELECT worker FROM jobs WHERE state = 'done'")}
    assert {int(name.rpartition(":")[2]) for name in workers} == {
        w.process.pid for w in lab.workers
    }

    source = paths[0]
    run = f"/runs/{recordings[source.name]['run_id']}"
    machine = {view: get(api, f"{run}/{view}") for view in ("decisions", "measures")}
    machine_epochs = download(api, run, tmp_path / "machine-epo.fif")

    def first(kind, verdict):
        decisions = machine["decisions"]["decisions"]
        return kind, next(
            d["target"] for d in decisions if (d["kind"], d["verdict"]) == (kind, verdict)
        )

    changes = {
        first("channel", "keep"): "reject",
        first("epoch", "keep"): "reject",
        first("component", "keep"): "reject",
    }
    for (kind, target), verdict in changes.items():
        override(api, run, kind, target, verdict).raise_for_status()
    reviewed = download(api, run, tmp_path / "reviewed-epo.fif")
    assert len(reviewed) == len(machine_epochs) - 1
    assert not np.allclose(reviewed.get_data()[-1], machine_epochs.get_data()[-1], atol=1e-7)

    (tmp_path / "overrides.json").write_bytes(api.get(f"{run}/overrides.json").content)
    alone = eegret(
        "run", source, "--out", "out", "--overrides", "overrides.json", "--force", cwd=tmp_path
    )
    assert alone.returncode == 0, alone.stderr
    written = tmp_path / "out" / source.stem / "clean-epo.fif"
    assert_same_epochs(reviewed, mne.read_epochs(written, verbose="error"))

    for kind, target in changes:
        override(api, run, kind, target, "reset").raise_for_status()
    assert {view: get(api, f"{run}/{view}") for view in machine} == machine
    assert_same_epochs(download(api, run, tmp_path / "reset-epo.fif"), machine_epochs)
