"""The lab set-up, started with docker-compose.yml's commands: PostgreSQL, Redis and two workers."""

import json
import os
import re
import signal
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import httpx
import mne
import numpy as np
import pandas as pd
import psutil
import psycopg
import pytest

from tests import processes
from tests.backend.steps import get, outcome, override, sign, upload_one
from tests.processes import eegret, environment, wait_for
from tests.services.compose import SERVICES, is_healthy


@dataclass
class Lab:
    server: processes.Server
    api: httpx.Client
    workers: list
    broker: ExitStack
    settings: dict

    def start_redis(self):
        port = httpx.URL(self.settings["broker_url"]).port
        command = SERVICES["redis"]["command"]
        self.broker.enter_context(processes.redis_server(command=command, port=port))

    def new_study(self):
        return self.api.post("/studies", json={"name": "Lab"}).json()["id"]

    def query(self, sql):
        with psycopg.connect(self.settings["database_url"]) as connection:
            return connection.execute(sql).fetchall()


@pytest.fixture(scope="module")
def lab(postgres, tmp_path_factory):
    data = tmp_path_factory.mktemp("lab")
    with ExitStack() as stack:
        broker = stack.enter_context(ExitStack())
        redis_url = broker.enter_context(
            processes.redis_server(command=SERVICES["redis"]["command"])
        )
        database_url = stack.enter_context(postgres.new_database())
        settings = {"database_url": database_url, "broker_url": redis_url}
        # All three start at once on an empty database, so each of them sets out to migrate it.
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
        yield Lab(server, stack.enter_context(server.client()), workers, broker, settings)


def download(api, run, path):
    path.write_bytes(api.get(f"{run}/clean-epo.fif").raise_for_status().content)
    return mne.read_epochs(path, verbose="error")


def assert_same_epochs(first, second):
    assert first.ch_names == second.ch_names
    np.testing.assert_array_equal(first.get_data(), second.get_data())
    pd.testing.assert_frame_equal(first.metadata, second.metadata)


def process_of(job_id, workers):
    """The worker that is running a job, and the job's launcher."""
    for worker in workers:
        if found := re.search(rf"Job {job_id}: runs under process (\d+)", worker.output):
            return worker, psutil.Process(int(found[1]))
    return None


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


@pytest.mark.slow
def test_results_and_a_release_are_made_by_the_workers(lab, small_fif, tmp_path):
    api, study = lab.api, lab.new_study()
    recording = outcome(api, upload_one(api, study, small_fif.name, small_fif.read_bytes()))
    sign(api, f"/runs/{recording['run_id']}").raise_for_status()
    results = f"/studies/{study}/results"
    api.post(results).raise_for_status()
    made = api.post(f"/studies/{study}/releases", json={"name": "First"}).raise_for_status()
    release = f"/releases/{made.json()['id']}"

    def statuses():
        return {get(api, path)["status"] for path in (results, release)}

    wait_for(lambda: not statuses() & {"queued", "running"}, "both jobs")
    assert statuses() == {"ready"}
    (tmp_path / "release.zip").write_bytes(api.get(f"{release}/release.zip").content)
    verified = eegret("verify", tmp_path / "release.zip", small_fif)
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_an_upload_needs_no_redis_and_is_cleaned_when_redis_is_back(lab, small_fif):
    lab.broker.close()
    recording = upload_one(lab.api, lab.new_study(), small_fif.name, small_fif.read_bytes())
    lab.server.wait_for_output("cannot be handed out")
    lab.start_redis()
    assert outcome(lab.api, recording)["status"] == "ready"


def test_a_worker_that_is_stopped_hands_its_job_to_the_other(lab, small_fif):
    recording = upload_one(lab.api, lab.new_study(), small_fif.name, small_fif.read_bytes())
    [(job_id,)] = lab.query("SELECT max(id) FROM jobs")
    busy, launcher = wait_for(lambda: process_of(job_id, lab.workers), "a busy worker")
    os.killpg(launcher.pid, signal.SIGSTOP)
    busy.process.terminate()
    assert busy.process.wait(60) == 0

    assert outcome(lab.api, recording)["status"] == "ready"
    assert lab.query("SELECT attempt, crashes FROM jobs ORDER BY id DESC LIMIT 1") == [(2, 0)]
