"""docker-compose.yml's own commands, run as plain processes."""

import subprocess
from pathlib import Path

import yaml

from tests.processes import PATIENCE_S

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def is_healthy(service, env):
    """Run a service's health check, as Docker would."""
    kind, script = SERVICES[service]["healthcheck"]["test"]
    assert kind == "CMD-SHELL"
    check = subprocess.run(["sh", "-c", script.replace("$$", "$")], env=env, timeout=PATIENCE_S)
    return check.returncode == 0
