"""`eegret simulate`, as a person calls it."""

import sys

import mne
import numpy as np
import pandas as pd
import pytest

import eegret
from eegret.simulation import Artefacts
from eegret_server.cli import main


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    def call(*words):
        monkeypatch.setattr(
            sys, "argv", ["eegret", "simulate", "--out", *map(str, (tmp_path, *words))]
        )
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return call


def samples(path):
    return mne.io.read_raw_fif(path, verbose="error").get_data()


def test_it_writes_the_recording_its_truth_and_the_table_and_overwrites_none(command, tmp_path):
    words = ["--cap", 19, "--seconds", 20, "--erp", "--seed", 5, "--scale", "all=0, Blinks=2"]
    status, said = command(*words)
    made = eegret.simulate(cap=19, seconds=20, erp=True, seed=5, artefacts=Artefacts.only(blinks=2))
    assert status == 0
    assert f"blink ({len(made.planted)})" in said
    assert np.array_equal(samples(tmp_path / "truth-raw.fif"), made.clean)
    table = pd.read_csv(tmp_path / "planted.csv")
    assert table.start_s.tolist() == pytest.approx([p.start_s for p in made.planted], abs=1e-6)
    erp = mne.read_evokeds(tmp_path / "truth-ave.fif", verbose="error")[0]
    np.testing.assert_allclose(erp.data, made.response, atol=1e-11)

    status, said = command("--seconds", 10)
    assert status == 2
    assert "Choose another folder" in said
    assert np.array_equal(samples(tmp_path / "recording-raw.fif"), made.recorded)


def test_it_plants_into_a_real_recording(command, tmp_path, data_dir):
    source = data_dir / "recordings" / "eeglab" / "eeglab_data.set"
    assert command("--into", source)[0] == 0
    real, planted = eegret.read(source), eegret.read(tmp_path / "recording-raw.fif")
    truth = samples(tmp_path / "truth-raw.fif")
    np.testing.assert_allclose(truth, real.read(0, real.timeline.n_samples), atol=1e-10)
    assert planted.layout.names == real.layout.names
    assert planted.timeline.events == real.timeline.events
    assert np.abs(planted.read(0, 5000) - truth[:, :5000]).max() > 1e-4


def test_it_follows_a_protocol(command, tmp_path):
    assert command("--protocol", "FASTER", "--cap", 32)[0] == 0
    assert len(eegret.read(tmp_path / "recording-raw.fif").timeline.events) == 200


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--scale", "blink=2"], "Did you mean blinks?"),
        (["--scale", "blinks"], "like blinks=2"),
        (["--scale", "mains=-1"], "greater than or equal to 0"),
        (["--cap", "7"], "19 to 256"),
        (["--seconds", "0"], "length in seconds"),
        (["--protocol", "ctap", "--erp"], "--erp would do nothing"),
        (["--into", "rest.edf", "--sfreq", "500"], "--sfreq would do nothing"),
        (["--montage", "biosemi64"], "use --cap"),
    ],
)
def test_wrong_usage_is_explained_and_writes_nothing(command, tmp_path, words, remedy):
    status, said = command(*words)
    assert status == 2
    assert remedy in said
    assert not list(tmp_path.glob("*.fif"))
