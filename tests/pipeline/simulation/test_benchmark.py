"""The benchmark runs, resumes, and measures what it says."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from typer.testing import CliRunner

from benchmarks import doubt
from benchmarks.__main__ import app
from benchmarks.cases import PEER_NAMES
from benchmarks.peers import PEERS
from benchmarks.physionet import add_figures
from benchmarks.results import Measurement, Results
from benchmarks.running import Work, missing
from benchmarks.tables import tables
from eegret.simulation import Artefacts, Outcome, Share, score, simulate


@pytest.mark.slow
def test_it_measures_a_recipe_once_until_the_recipe_changes(tmp_path):
    recipe, path = tmp_path / "mine.toml", tmp_path / "results.json"
    recipe.write_text('[[steps]]\nstep = "flat_channels"\n[[steps]]\nstep = "interpolate_channels"')
    words = ["--out", tmp_path, "--cases", "32", "--seeds", "0", "--small", "--methods", recipe]
    assert CliRunner().invoke(app, list(map(str, words))).exit_code == 0
    results = Results.load(path)
    (one,) = results.measurements
    assert one.score.epochs_kept.total == 15
    assert one.peak_mb > 50
    assert len(one.calls) == 32 + 15
    assert f"| {recipe} | 1 | {one.score.signal_to_error_db():.1f} (" in (
        (tmp_path / "tables.md").read_text()
    )

    work = [Work("32", "0", [str(recipe)])]
    assert not missing(work, results, again=[])
    assert missing(work, results, again=[str(recipe)]) == work
    recipe.write_text('extends = "manual"')
    assert missing(work, results, again=[]) == work

    results.runs["later"] = results.runs[one.run]
    results.put(one.model_copy(update={"method": "mne-stack", "run": "later"}))
    assert "The times come from different runs" in tables(results, str(recipe))


def test_doubt_is_scored_by_where_the_wrong_verdicts_rank():
    right = [doubt.Call(kind="epoch", doubt=d, is_wrong=False) for d in [0.6] + [0.2] * 9]
    wrong = [doubt.Call(kind="epoch", doubt=d, is_wrong=True) for d in (1.0, 0.2)]
    assert doubt.ranking(wrong + right) == pytest.approx((10 + 4.5) / 20)
    assert doubt.wrong_at_the_top(wrong + right) == Share(count=1, total=2)
    assert doubt.wrong_at("0.5 to 1", wrong + right) == Share(count=1, total=2)


def test_each_peer_has_a_name_and_gives_epochs_that_can_be_scored():
    assert PEERS.keys() == set(PEER_NAMES)
    simulation = simulate(cap=19, seconds=20, artefacts=Artefacts.only(mains=1, drift=1))
    outcome = PEERS["filter-only"](simulation.raw, None).outcome
    assert score(simulation, outcome).signal_to_error_db() > 25


def test_halving_a_real_recording_leaves_half_of_its_blinks_and_a_quarter_of_its_alpha():
    simulation = simulate(seconds=120, sfreq=128, artefacts=Artefacts.only(blinks=2))
    with mne.use_log_level("error"):
        raw = simulation.raw.copy().filter(1, None)
        epochs = mne.make_fixed_length_epochs(raw, 2, preload=True).drop([4])
        outcome = Outcome.of_epochs(epochs, 2.0 * np.arange(60), ["Fp1"])
        one = Measurement(case="physionet", input="S001R02", method="half")
        add_figures(one, simulation, replace(outcome, data=outcome.data / 2), None)
    assert one.figures["blinks"] == pytest.approx(len(simulation.planted), abs=3)
    assert one.figures["blink_slope"] == pytest.approx(0.5)
    assert one.figures["alpha_kept"] == pytest.approx(0.25)
    assert one.shares["front_rejected"].count == 1
