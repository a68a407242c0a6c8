"""What can be checked of the compose file with no Docker engine."""

import json
import os
import shutil
import subprocess

import pytest

from eegret_server.settings import Settings
from tests.requirements import require
from tests.services.compose import ROOT


@pytest.fixture
def config(tmp_path):
    """Runs `docker-compose config` on a copy of the file, beside a `.env` of the given text."""
    program = shutil.which("docker-compose")
    require(program is not None, "docker-compose is not installed")

    def config(dotenv):
        shutil.copy(ROOT / "docker-compose.yml", tmp_path)
        (tmp_path / ".env").write_text(dotenv)
        return subprocess.run(
            [program, "config", "--format", "json"],
            cwd=tmp_path,
            env={"PATH": os.environ["PATH"], "HOME": str(tmp_path)},
            capture_output=True,
            text=True,
        )

    return config


def test_there_is_no_default_password(config):
    result = config("")
    assert result.returncode != 0
    assert "POSTGRES_PASSWORD" in result.stderr


def test_the_file_is_valid_and_publishes_only_the_server_on_loopback(config):
    result = config("POSTGRES_PASSWORD=p@ss/word\nEEGRET_JOB_TIME_LIMIT_S=60")
    assert (result.returncode, result.stderr) == (0, "")
    services = json.loads(result.stdout)["services"]
    assert all("healthcheck" in service for service in services.values())
    published = [(n, p["host_ip"]) for n, s in services.items() for p in s.get("ports", [])]
    assert published == [("server", "127.0.0.1")]

    server, worker = services["server"], services["worker"]
    assert (server["environment"], server["volumes"]) == (worker["environment"], worker["volumes"])
    variables = server["environment"]
    assert variables["PGPASSWORD"] == services["postgres"]["environment"]["POSTGRES_PASSWORD"]
    names = {name.removeprefix("EEGRET_").lower() for name in variables if "EEGRET_" in name}
    assert "job_time_limit_s" in names
    assert names <= Settings.model_fields.keys()


def test_every_setting_is_documented():
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert [
        name for name in Settings.model_fields if f"`EEGRET_{name.upper()}`" not in manual
    ] == []
