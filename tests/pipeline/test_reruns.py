"""Runs under imposed overrides, and knowing when one is called for."""

import json

import mne
import numpy as np
import pytest
from pydantic import TypeAdapter
from typer.testing import CliRunner

import eegret
from eegret.errors import OverrideError
from eegret.exports.decisions import portable_overrides
from eegret.reviewing.fingerprints import fingerprint
from eegret.reviewing.refitting import why_refit
from eegret_server.cli import app
from tests.planted import add_noise, make_raw, overrides_of


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("reruns") / "a_raw.fif"
    add_noise(make_raw(seconds=40), ["T8"], 80).save(path)
    return path


@pytest.fixture(scope="module")
def run(path):
    return eegret.run(eegret.read(path))


@pytest.fixture(scope="module")
def rerun(path):
    overrides = overrides_of("channel cz reject", "channel T8 keep", "component ica1:5 reject")
    return eegret.run(eegret.read(path), overrides=overrides)


def fitted(run):
    return {run.base.layout.names[row] for row in run.decompositions["ica1"].fitted}


def test_imposed_overrides_shape_the_fit_and_those_on_components_are_left_out(run, rerun):
    assert fitted(run) ^ fitted(rerun) == {"Cz", "T8"}
    by_a_person = {(d.target, d.verdict) for d in eegret.clean(rerun).decisions if d.by == "person"}
    assert by_a_person == {("Cz", "reject"), ("T8", "keep")}


def test_an_imposed_override_can_be_reset_also_after_saving(rerun, tmp_path):
    rerun.save(tmp_path / "run")
    cleaned = eegret.clean(eegret.Run.load(tmp_path / "run"), overrides_of("channel T8 reset"))
    verdicts = {d.target: (d.verdict, d.by) for d in cleaned.decisions if d.kind == "channel"}
    assert (verdicts["T8"], verdicts["Cz"]) == (("reject", "machine"), ("reject", "person"))


def test_what_lies_in_rejected_time_has_no_part_in_the_fit():
    """The burst is a source of its own, which takes a component unless it is left out."""
    raw, pattern = make_raw(seconds=40), np.resize([1.0, -1.0], 32)
    burst = 15e-6 * np.sin(2 * np.pi * 20 * raw.times) * (np.abs(raw.times - 21) < 0.8)
    raw[:32, :] = raw[:32, :][0] + np.outer(pattern, burst)
    recording = eegret.read(raw)

    def likeness(*overrides):
        run = eegret.run(recording, "manual", overrides=overrides_of(*overrides))
        rows = [run.base.layout.scalp_rows[name] for name in raw.ch_names[:32]]
        return np.abs(np.corrcoef(pattern, run.decompositions["ica1"].maps[rows].T)[0, 1:]).max()

    assert likeness() > 0.95
    assert max(likeness("span 20-22 reject"), likeness("epoch 10 reject")) < 0.7


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        (["channel Cz reject", "channel T8 keep"], "Cz and T8"),
        (["epoch 3 reject", "span 20-21 reject"], "1 epoch and 1 span"),
        (["stretch Pz:5-6 reject", "stretch Pz:8-9 reject"], "2 stretches"),
        (["component ica1:5 reject"], None),
        (["channel T8 reject", "channel Cz keep"], None),
        (["channel Cz reject", "channel Cz reset"], None),
    ],
)
def test_a_refit_is_offered_only_if_the_training_data_changed(run, overrides, named):
    reason = why_refit(eegret.clean(run, overrides_of(*overrides)))
    assert f" {named} " in reason if named else reason is None


def test_a_rerun_needs_no_refit_until_what_was_imposed_is_taken_back(rerun):
    assert why_refit(eegret.clean(rerun)) is None
    assert "Cz" in why_refit(eegret.clean(rerun, overrides_of("channel Cz reset")))


def test_a_reruns_overrides_give_the_same_epochs_on_the_command_line(path, run, rerun, tmp_path):
    cleaned = eegret.clean(rerun, overrides_of("channel T8 reset", "component ica1:5 reject"))
    portable = portable_overrides(cleaned)
    with pytest.raises(OverrideError, match="belongs to a rerun"):
        eegret.clean(run, portable)

    file = tmp_path / "overrides.json"
    file.write_bytes(TypeAdapter(list[eegret.Override]).dump_json(portable))
    assert [one.get("imposed") for one in json.loads(file.read_text())] == [True, True, None, None]
    command = ["run", str(path), "--out", str(tmp_path), "--no-cache", "--no-summary", "--debug"]
    for more in ([], ["--overrides", str(file)]):
        assert CliRunner().invoke(app, command + more).exit_code == 0
    written = mne.read_epochs(tmp_path / "a_raw/clean-epo.fif", verbose="error")
    np.testing.assert_allclose(written.get_data(), cleaned.epochs.get_data(), atol=1e-9)


def test_the_fingerprint_follows_what_is_decided_and_nothing_else(run, rerun):
    def of(run, *overrides):
        return fingerprint(eegret.clean(run, overrides_of(*overrides)))

    assert of(run) == of(run, "epoch 3 reject", "epoch 3 reset", "channel T8 reject")
    changes = ["epoch 3 reject", "epoch 4 reject", "channel T8 keep", "stretch Pz:5-6 reject"]
    assert len({of(run), *(of(run, change) for change in changes)}) == 5
    assert of(run, "channel Cz reject", "channel T8 keep") != of(rerun)
