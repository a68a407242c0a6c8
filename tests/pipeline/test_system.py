import os
import subprocess
import sys

import pytest

from eegret import system
from eegret_server.settings import Settings
from tests.planted import make_raw
from tests.processes import environment


@pytest.mark.parametrize(("quota", "usable"), [("max 100000", 8), ("250000 100000", 3)])
def test_a_containers_quota_limits_the_cores_and_the_jobs(quota, usable, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(system, "_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    assert system.usable_cores() == Settings(worker_jobs=64).worker_jobs == usable


def test_every_module_that_is_imported_ahead_exists_and_iclabel_starts_no_thread():
    script = """
import importlib, numpy, psutil
from eegret.preloading import modules_for_cleaning
for name in modules_for_cleaning():
    importlib.import_module(name)
from eegret.numerics.iclabel_network import classify
classify(numpy.ones((2, 32, 32)), numpy.ones((2, 100)), numpy.ones((2, 100)))
print(psutil.Process().num_threads())
"""
    env = environment() | system.ONE_THREAD
    assert subprocess.check_output([sys.executable, "-c", script], env=env).split() == [b"1"]


@pytest.mark.slow
def test_a_batch_keeps_to_its_cores_and_no_recording_pays_for_the_imports_again(tmp_path):
    for name in "abc":
        make_raw(seconds=20).save(tmp_path / f"{name}_raw.fif", verbose="error")
    one_core = str(min(os.sched_getaffinity(0)))
    result = subprocess.run(
        ["taskset", "-c", one_core, "eegret", "run", ".", "--out", "out", "--jobs", "3"],
        env=environment() | {"PYTHONVERBOSE": "1"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
    assert "--jobs is lowered to 1" in result.stderr
    for module in ("eegret_server.cli", "eegret.numerics.gating", "mne.cov", "scipy.signal"):
        # The command and the process that the others are forked from.
        assert 1 <= result.stderr.count(f"import '{module}' #") <= 2, module
