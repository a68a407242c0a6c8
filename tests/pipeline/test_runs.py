import json

import numpy as np
import pytest

import eegret
from eegret.errors import ReadError


def test_a_saved_run_cleans_and_measures_the_same(erp_run, tmp_path):
    erp_run.save(tmp_path / "run")
    loaded = eegret.Run.load(tmp_path / "run")
    assert (loaded.decisions, loaded.recipe) == (erp_run.decisions, erp_run.recipe)
    overrides = [{"kind": "channel", "target": "Fp1", "verdict": "reject"}]
    first, second = (eegret.clean(run, overrides) for run in (erp_run, loaded))
    np.testing.assert_array_equal(first.epochs.get_data(), second.epochs.get_data())
    assert eegret.measure(first) == eegret.measure(second)
    with pytest.raises(FileExistsError):
        erp_run.save(tmp_path / "run")


@pytest.mark.parametrize("name", ["run.json", "base.npy", "arrays.npz"])
def test_a_damaged_run_is_refused(erp_run, tmp_path, name):
    erp_run.save(tmp_path / "run")
    file = tmp_path / "run" / name
    file.write_bytes(file.read_bytes()[:1000])
    with pytest.raises(ReadError, match="damaged"):
        eegret.Run.load(tmp_path / "run")


def test_a_run_of_a_later_format_is_refused(erp_run, tmp_path):
    erp_run.save(tmp_path / "run")
    manifest = tmp_path / "run" / "run.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 2}))
    with pytest.raises(ReadError, match="Upgrade"):
        eegret.Run.load(tmp_path / "run")
