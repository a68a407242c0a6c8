import os
import shutil
from importlib.metadata import requires

import pytest
from typer.testing import CliRunner

from eegret.numerics import iclabel_network
from eegret_server import app as web
from eegret_server.cli import app
from eegret_server.doctor import software
from eegret_server.jobs.models import WorkerRow
from eegret_server.jobs.workers import present
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import upload_one
from tests.backend.test_backup import files_in, flip_a_byte
from tests.compatibility import kept
from tests.processes import free_port, redis_server, wait_for


def doctor(data, *options, **settings):
    """The lines that are not about this machine's disk, by their first word."""
    environment = {f"EEGRET_{name.upper()}": value for name, value in settings.items()}
    result = CliRunner().invoke(app, ["doctor", "--data", str(data), *options], env=environment)
    lines = result.output.splitlines()
    assert result.exit_code == any(line.startswith("problem") for line in lines), result.exception
    return {
        level: "\n".join(line for line in lines if line.startswith(level))
        for level in ("ok", "warning", "problem")
    }


def test_damaged_files_are_named_and_nothing_is_changed(tmp_path):
    data = kept.unpack(kept.versions()[-1], tmp_path) / "data"
    before = files_in(data)
    assert doctor(data, "--checksums")["problem"] == ""
    assert files_in(data) == before

    first, second, *_ = (data / "runs").iterdir()
    os.truncate(first / "base.npy", 200)
    for pattern in ("sub-01_raw.fif", "sub-02_raw.fif", "releases/*.zip"):
        flip_a_byte(next(data.rglob(pattern)))
    assert doctor(data)["problem"] == ""
    found = doctor(data, "--checksums")["problem"]
    for name in (first.name, "sub-01_raw.fif", "sub-02_raw.fif", ".zip is damaged"):
        assert name in found

    shutil.rmtree(second)
    os.truncate(next(data.rglob("sub-04.edf")), 7)
    found = doctor(data)["problem"]
    assert f"{second.name}/run.json is missing. Copy it back" in found
    assert "sub-04.edf has 7 bytes, and should have 50" in found


@BOTH_DATABASES
def test_waiting_jobs_need_a_worker_of_this_version(api, store, study, database):
    def examine():
        return doctor(store.settings.data, database_url=database)

    assert "None is running" in examine()["warning"]
    upload_one(api, study)
    assert "with 1 job queued or running. Start" in examine()["problem"]
    with present(store):
        wait_for(lambda: "1 worker" in examine()["ok"], "the worker's heartbeat")
    with store.write() as session:
        session.add(WorkerRow(name="old:1", version="0.0.1", slots=1))
    assert "old:1 has 0.0.1" in examine()["problem"]


def test_settings_and_services_are_tried_without_showing_a_password(tmp_path):
    data = tmp_path / "new"
    with redis_server() as broker:
        found = doctor(data, broker_url=broker, databse_url="x", host="0.0.0.0")
    assert ("Redis answers" in found["ok"], found["problem"]) == (True, "")
    for words in ("Did you mean EEGRET_DATABASE_URL?", "without TLS", "does not exist"):
        assert words in found["warning"]

    address = f"eegret:secret@127.0.0.1:{free_port()}/0"
    found = doctor(data, broker_url=f"redis://{address}", database_url=f"postgresql://{address}")
    assert "Redis does not answer" in found["problem"]
    assert "Check that PostgreSQL is running" in found["problem"]
    assert "secret" not in str(found)
    assert "EEGRET_PORT is not valid" in doctor(data, port="many")["problem"]
    assert not data.exists()


@pytest.mark.parametrize(("free_gb", "level"), [(0.5, "problem"), (5, "warning"), (50, "ok")])
def test_a_disk_that_is_nearly_full(tmp_path, monkeypatch, free_gb, level):
    usage = shutil.disk_usage(tmp_path)._replace(free=int(free_gb * 1e9))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert "are free" in doctor(tmp_path)[level]


def test_an_install_that_lacks_a_part(tmp_path, monkeypatch):
    monkeypatch.setattr(web, "FRONTEND", tmp_path)
    monkeypatch.setattr(iclabel_network, "_WEIGHTS", "lost.onnx")
    iclabel_network._session.cache_clear()
    found = doctor(tmp_path)["problem"]
    assert ("lacks the browser's pages" in found, "network does not run" in found) == (True, True)
    monkeypatch.setattr(software, "requires", lambda name: [*requires(name), "absent", "mne<1"])
    assert "absent (missing) and mne<1 (found" in doctor(tmp_path)["problem"]
