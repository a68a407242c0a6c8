"""Stopping after a stage, and going on from the file."""

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import ReadError
from eegret.exports.report import render_report
from eegret.measures import measure
from eegret.recipes import load_recipe
from eegret.tables import parse_table
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")

SHORT = recipe_of(
    "flat_channels",
    HIGHPASS,
    "notch",
    "outlying_channels",
    "interpolate_channels",
    "outlying_epochs",
    'outlying_cells\nstage = "cells"',
    "interpolate_cells",
    head="[epochs]\noverlap_s = 1.5\n[peeks]\ncount = 0",
)


def awkward_raw():
    """With mastoids, a flat reference, a trigger channel, a break, a gap and planted faults."""
    raw = make_raw(seconds=44, sfreq=128, events=True)
    signal, cz = raw.get_data(), raw.ch_names.index("Cz")
    noise = 2e-6 * np.random.default_rng(0).normal(size=(2, raw.n_times))
    mastoids = raw.get_data(["P7", "P8"]) / 2 + noise - signal[cz]
    signal[:32] -= signal[cz].copy()
    trigger = np.zeros((1, raw.n_times))
    trigger[0, 300::700] = 7
    info = mne.create_info(
        [*raw.ch_names, "M1", "M2", "STI 014"],
        128,
        [*raw.get_channel_types(), "misc", "misc", "stim"],
    )
    signal = np.vstack([signal, mastoids, trigger])
    signal[:, 30 * 128 : 30 * 128 + 40] = np.nan
    whole = mne.io.RawArray(signal, info, verbose="error").set_montage("biosemi32")
    whole.set_annotations(
        raw.annotations + mne.Annotations([21.2, 37], [0, 0.4], ["boundary", "BAD"])
    )
    add_noise(whole, ["T7"], 90)
    add_noise(whole, [name for name in raw.ch_names[:32] if name != "Cz"], 150, 13.1, 13.4)
    return add_noise(whole, ["O2"], 120, 25.1, 25.3)


@pytest.fixture(scope="module")
def recording():
    profile = eegret.SiteProfile(reference="Cz", trigger_delay_ms=30, event_names={"left": "Go L"})
    return eegret.read(awkward_raw(), profile=profile, part=eegret.Part(start=2.0))


def exported(run, folder):
    eegret.clean(run).raw.save(folder / "stage_raw.fif", overwrite=True, verbose="error")
    return folder / "stage_raw.fif"


def rejected(run, *kinds):
    decisions = eegret.clean(run).decisions
    return {(d.kind, d.target) for d in decisions if d.verdict == "reject" and d.kind in kinds}


def assert_same_result(resumed, whole, tolerance=1e-4):
    kinds = ("channel", "epoch", "span")
    assert rejected(resumed, *kinds) == rejected(whole, *kinds)
    assert {f.message for f in resumed.findings} == {f.message for f in whole.findings}
    assert resumed.base.layout == whole.base.layout
    assert resumed.base.timeline == whole.base.timeline
    ours, theirs = (eegret.clean(run).epochs for run in (resumed, whole))
    assert ours.metadata.equals(theirs.metadata)
    assert ours.event_id == theirs.event_id
    for fact in ("highpass", "lowpass", "line_freq", "bads"):
        assert ours.info[fact] == theirs.info[fact]
    for kind in ("eeg", "eog", "misc"):
        error = ours.get_data(kind) - theirs.get_data(kind)
        assert error.std() <= tolerance * theirs.get_data(kind).std()


@pytest.mark.parametrize(
    ("name", "until", "events"),
    [
        ("app", "filter", None),
        ("app", "epochs", ["Go L", "right"]),
        ("faster", "channels", ["Go L", "right"]),
        ("faster", "components", None),
        ("ctap", "channels", ["Go L", "right"]),
        ("epos", "components", None),
        ("robust", "mains", None),
    ],
)
def test_stopping_and_resuming_gives_the_result_of_a_whole_run(
    recording, tmp_path, name, until, events
):
    recipe, cache = load_recipe(name).with_epochs(events), eegret.Cache.default()
    file = exported(eegret.run(recording, recipe, until_stage=until, cache=cache), tmp_path)
    following = recipe.stages[recipe.stages.index(until) + 1]
    resumed = eegret.run(eegret.read(file), recipe, from_stage=following)
    whole = eegret.run(recording, recipe, cache=cache)
    # Picard is fitted after this split, and magnifies the file's rounding.
    assert_same_result(resumed, whole, 1e-2 if (name, until) == ("faster", "channels") else 1e-4)
    assert [e.step for e in resumed.log if e.marked] == [e.step for e in whole.log if e.marked]


@pytest.fixture(scope="module")
def first_run(recording):
    return eegret.run(recording, SHORT, until_stage="main")


def test_a_rejected_epoch_does_not_take_the_ones_that_overlap_it(recording, first_run, tmp_path):
    override = {"kind": "epoch", "target": "8", "verdict": "reject"}
    cleaned = eegret.clean(first_run, [override])
    resumed = eegret.run(eegret.read(cleaned.raw), SHORT, from_stage="cells")
    assert rejected(resumed, "epoch") == rejected(first_run, "epoch") | {("epoch", "8")}
    assert ("epoch", "9") not in rejected(resumed, "epoch")


def test_edits_in_mne_count(first_run, tmp_path):
    raw = mne.io.read_raw_fif(exported(first_run, tmp_path), preload=True, verbose="error")
    assert "T7" in raw.info["bads"]
    raw.info["bads"].append("F4")
    raw.annotations.append(6.1, 0.2, "BAD_cough")
    raw.drop_channels(["Oz"]).filter(None, 30, verbose="error").crop(tmin=3)
    raw.save(tmp_path / "edited_raw.fif", verbose="error")

    resumed = eegret.run(eegret.read(tmp_path / "edited_raw.fif"), SHORT, from_stage="cells")
    epochs = eegret.clean(resumed).epochs
    assert {("channel", "T7"), ("channel", "F4")} <= rejected(resumed, "channel")
    assert ("Oz" in epochs.ch_names, epochs.info["lowpass"], epochs.info["bads"]) == (False, 30, [])
    # Onsets count from the source's start: the part begins at 2 s, and 3 s were cropped.
    assert epochs.metadata["onset"].tolist()[:4] == [5, 5.5, 6, 8.5]
    assert "epochs_placed_anew" in [finding.code for finding in resumed.findings]


def test_conditions_from_a_trial_table_carry_over(tmp_path):
    raw = make_raw(seconds=14, sfreq=128, events=True)
    table = parse_table("side,rt\n" + "near,0.4\nfar,0.6\n" * 4, name="t", wanted=["side"])
    recipe = SHORT.with_epochs(["left", "right"], condition_column="side")
    file = exported(
        eegret.run(eegret.read(raw, trials=table), recipe, until_stage="main"), tmp_path
    )
    epochs = eegret.clean(eegret.run(eegret.read(file), recipe, from_stage="cells")).epochs
    assert set(zip(epochs.metadata["condition"], epochs.metadata["rt"], strict=True)) == {
        ("near", 0.4),
        ("far", 0.6),
    }


def test_repeating_or_skipping_stages_is_said(recording, first_run):
    repeated = eegret.run(eegret.read(eegret.clean(first_run).raw), SHORT)
    skipped = eegret.run(recording, SHORT, from_stage="cells")
    for run in (repeated, skipped):
        assert "stage_out_of_turn" in [finding.code for finding in run.findings]


def test_a_signal_after_a_stage_is_not_cut_again_or_read_without_its_facts(first_run):
    raw = eegret.clean(first_run).raw
    with pytest.raises(ReadError, match="joined and cut already"):
        eegret.read(raw, part=eegret.Part(start=2.0))
    raw.info["description"] += " checked"
    with pytest.raises(ReadError, match="description was changed"):
        eegret.read(raw)


def test_a_resumed_runs_report_counts_nothing_of_the_earlier_stages(recording):
    recipe = recipe_of(f'{HIGHPASS}\nstage = "filter"', 'average_reference\nstage = "reference"')
    first = eegret.clean(eegret.run(recording, recipe, until_stage="filter"))
    cleaned = eegret.clean(eegret.run(eegret.read(first.raw), recipe, from_stage="reference"))
    page = render_report(cleaned, measure(cleaned), title=None)
    assert "Components removed <b>" not in page
    assert "This run began at the stage “reference”" in page
