"""Builds of the last commit, and fresh environments that have no Node and none of the checkout."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.install.commands import Environment, run
from tests.requirements import require

ROOT = Path(__file__).parents[2]
UV = shutil.which("uv", path=Path(sys.executable).parent)
_OF_THIS_PYTHON = ("EEGRET_", "PYTHON", "VIRTUAL_ENV")


@pytest.fixture(scope="package")
def bare_machine(tmp_path_factory):
    """Variables whose PATH has only git, and the shell that npm's scripts need."""
    tools = tmp_path_factory.mktemp("tools")
    for name in ("git", "sh"):
        (tools / name).symlink_to(shutil.which(name))
    inherited = {name: v for name, v in os.environ.items() if not name.startswith(_OF_THIS_PYTHON)}
    return inherited | {"PATH": str(tools), "EEGRET_CACHE_DIR": os.environ["EEGRET_CACHE_DIR"]}


@pytest.fixture(scope="package")
def clone(tmp_path_factory):
    """A build rewrites the frontend's bundle, which other tests are serving from the checkout."""
    require((ROOT / ".git").exists(), "This is not a git checkout")
    require(UV is not None, "uv is not beside this Python: run scripts/install")
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, folder)
    return folder


@pytest.fixture(scope="package")
def dist(clone, bare_machine, tmp_path_factory):
    """The folder of an sdist, and of the wheel that was built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(UV, "build", "--python", sys.executable, "--out-dir", folder, cwd=clone, env=bare_machine)
    return folder


@pytest.fixture
def fresh(clone, bare_machine, tmp_path):
    """An environment with pip and the declared dependencies, which uv links from its cache.

    EEGRET_TEST_PYTHON names another Python for it. EEGRET_TEST_RESOLUTION, `highest` or
    `lowest-direct`, takes the place of the pinned versions.
    """
    venv = tmp_path / "venv"
    python = os.environ.get("EEGRET_TEST_PYTHON", sys.executable)
    resolution = os.environ.get("EEGRET_TEST_RESOLUTION")
    versions = ["--resolution", resolution] if resolution else ["--constraints", "constraints.txt"]
    run(UV, "venv", "--python", python, venv)
    wanted = ["pip>=25", "--requirements", "pyproject.toml", *versions]
    run(UV, "pip", "install", "--python", venv, *wanted, cwd=clone)
    path = os.pathsep.join([str(venv / "bin"), bare_machine["PATH"]])
    yield Environment(tmp_path, bare_machine | {"PATH": path})
    shutil.rmtree(venv)
