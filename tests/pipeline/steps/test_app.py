"""APP as a whole, against planted faults."""

import mne
import numpy as np
import pytest
from astropy.stats import biweight_location
from scipy.signal import lfilter

import eegret
from eegret.errors import NeedsInputError, ReadError, StopRuleWarning
from eegret.eyes import eye_derivations
from eegret.recipes import load_recipe, parse_recipe
from tests.judged import rejected
from tests.planted import add_noise, blink_times, make_raw

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")


def failed_criteria(run, kind, target):
    decision = next(d for d in run.decisions if (d.kind, d.target) == (kind, target))
    return {e.criterion for e in decision.evidence if e.margin > 0}


def recipe_of(*steps):
    return parse_recipe("\n".join(f"[[steps]]\n{step}" for step in steps), "test")


# SOBI on 64 channels takes longer than all the other steps together.
WITHOUT_COMPONENTS = 'extends = "app"\n' + "".join(
    f'[[changes]]\nstep = "{step.step}"\nenabled = false\n'
    for step in load_recipe("app").steps
    if step.stage == "components"
)


@pytest.mark.parametrize(
    ("seed", "recipe"),
    [(10, 'extends = "app"'), (11, WITHOUT_COMPONENTS), (12, WITHOUT_COMPONENTS)],
    ids=["10", "11", "12"],
)
def test_planted_faults_are_found(seed, recipe):
    raw = make_raw(seed, seconds=90, n_channels=64, blinks=False)
    add_noise(raw, ["FC5"], 50)
    raw[raw.ch_names.index("P4"), :] = 0.0
    raw[raw.ch_names.index("CP1"), :] = raw.get_data("CP1")[:, ::-1]  # As large, but unrelated.
    add_noise(raw, raw.ch_names[:64], 40, 20.2, 21.8, seed=2)
    add_noise(raw, ["O1"], 15, 50, 52, seed=3)
    run = eegret.run(eegret.read(raw), parse_recipe(recipe, "test"))

    assert {"FC5", "P4", "CP1"} <= rejected(run, "channel")
    assert len(rejected(run, "channel")) <= 5
    assert "dispersion" in failed_criteria(run, "channel", "FC5")
    assert "activity" in failed_criteria(run, "channel", "P4")
    assert "correlation" in failed_criteria(run, "channel", "CP1")
    assert "10" in rejected(run, "epoch")
    assert len(rejected(run, "epoch")) <= 4
    assert "25:O1" in rejected(run, "cell")


@pytest.mark.parametrize("seed", [10, 11, 12])
def test_planted_blinks_are_removed(seed):
    run = eegret.run(eegret.read(make_raw(seed, 120)), "app")
    cleaned, row = eegret.clean(run), run.base.layout.names.index("Fp1")
    peaks = np.rint(200 * blink_times(seed, 120)).astype(int)
    before, after = (
        s.window(0, 24_000)[row, peaks].mean() for s in (cleaned.unrepaired(), cleaned)
    )
    assert any(
        "eog_correlation:VEOG" in failed_criteria(run, "component", c)
        for c in rejected(run, "component")
    )
    assert before > 60e-6
    assert abs(after) < 0.1 * before


def test_planted_muscle_is_rejected_for_its_autocorrelation():
    raw = make_raw(3, n_channels=64)
    signal = raw.get_data()
    # Slow sensor noise, so that the muscle is the only fast source.
    signal[:64] += 1e-6 * lfilter(
        [1], [1, -0.97], np.random.default_rng(0).normal(size=(64, 12_000))
    )
    muscle = mne.filter.filter_data(
        np.random.default_rng(1).normal(size=12_000), 200, 18, 32, verbose="error"
    )
    for name, gain in {"T7": 1, "FT7": 0.7, "TP7": 0.7, "C5": 0.5}.items():
        signal[raw.ch_names.index(name)] += 10e-6 * gain * muscle
    raw[:, :] = signal
    run = eegret.run(eegret.read(raw), "app")
    replay, unmixing = eegret.clean(run).sources("ica1")
    r = np.corrcoef(muscle, unmixing @ replay.window(0, 12_000))[0, 1:]
    assert "autocorrelation" in failed_criteria(run, "component", f"ica1:{np.abs(r).argmax()}")


def test_every_channel_epoch_and_component_has_a_decision_with_evidence(rest_run):
    counts = {"channel": 32, "epoch": 30, "component": len(rest_run.decompositions["ica1"])}
    for kind, count in counts.items():
        assert sum(d.kind == kind for d in rest_run.decisions) == count
    for decision in rest_run.decisions:
        sides = [(rest_run.criteria[e.criterion].side, e) for e in decision.evidence]
        past = [e.value > e.threshold if s == "high" else e.value < e.threshold for s, e in sides]
        assert past
        assert any(past) == (decision.verdict == "reject")


def test_doubt_is_highest_at_the_threshold(rest_run):
    ordered = sorted(rest_run.decisions, key=lambda d: abs(max(e.margin for e in d.evidence)))
    doubts = [decision.doubt for decision in ordered]
    assert doubts == sorted(doubts, reverse=True)
    assert doubts[0] > 0.5 > 0.01 > doubts[-1]


def test_two_runs_are_the_same_whatever_the_channels_order(rest_raw, rest_run):
    again = eegret.run(eegret.read(rest_raw), "app")
    assert again.decisions == rest_run.decisions
    order = np.random.default_rng(0).permutation(rest_raw.ch_names).tolist()
    shuffled = eegret.run(eegret.read(rest_raw.copy().reorder_channels(order)), "app")
    for kind in ("channel", "epoch", "component", "cell"):
        assert rejected(shuffled, kind) == rejected(rest_run, kind)
    np.testing.assert_allclose(
        eegret.clean(shuffled).epochs.get_data(rest_raw.ch_names),
        eegret.clean(rest_run).epochs.get_data(),
        atol=1e-10,
    )


def test_the_reference_is_the_biweight_mean_of_the_scalp(rest_raw):
    base = eegret.run(eegret.read(rest_raw), recipe_of('step = "biweight_reference"')).base
    signal = rest_raw.get_data()
    expected = signal[:32] - biweight_location(signal[:32], c=7.5, axis=0)
    np.testing.assert_allclose(base.samples[:32], expected, atol=1e-10)
    np.testing.assert_allclose(base.samples[32:], signal[32:], atol=1e-10)


@pytest.mark.parametrize(("n_bad", "stops"), [(3, False), (4, True)])
def test_the_stop_rule_fires_above_5_percent(n_bad, stops, recwarn):
    raw = make_raw(seconds=6, n_channels=64)
    raw.info["bads"] = raw.ch_names[:n_bad]
    run = eegret.run(eegret.read(raw), recipe_of('step = "stop_rule"'))
    assert [f.level for f in run.findings if f.code == "stop_rule"] == ["stop"] * stops
    assert sum(warning.category is StopRuleWarning for warning in recwarn) == stops


def test_without_eog_the_eye_step_is_skipped_and_says_so():
    run = eegret.run(eegret.read(make_raw(seconds=20, eog=False)), "app")
    assert "no EOG" in next(entry.skipped for entry in run.log if entry.step == "eye_components")
    assert any("Blinks stay" in f.message and f.level == "warning" for f in run.findings)


def test_no_more_components_are_fitted_than_the_samples_can_bear():
    run = eegret.run(eegret.read(make_raw(seconds=4, n_channels=64, blinks=False)), "app")
    assert len(run.decompositions["ica1"]) == 28
    assert "little_data" in [finding.code for finding in run.findings]


def test_too_few_epochs_are_kept_with_a_warning():
    run = eegret.run(eegret.read(make_raw(seconds=10)), "app")
    assert not rejected(run, "epoch")
    assert "no_threshold" in [finding.code for finding in run.findings]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["VEOGo", "VEOGu", "HEOGli", "HEOGre"], [{"VEOGo", "VEOGu"}, {"HEOGli", "HEOGre"}]),
        (["EOG-up", "EOG-down", "LEOG", "REOG"], [{"EOG-up", "EOG-down"}, {"LEOG", "REOG"}]),
        (["UVEOG", "LVEOG", "LO1", "LO2"], [{"UVEOG", "LVEOG"}, {"LO1", "LO2"}]),
        (["EOG1", "EOG2", "VEOG", "HEOG"], [{"VEOG"}, {"HEOG"}, {"EOG1"}, {"EOG2"}]),
        (["IO1", "IO2", "HEOGL", "HEOGR"], [{"IO1"}, {"IO2"}, {"HEOGL", "HEOGR"}]),
        (["VEOGL", "VEOGR", "HEOG", "ECG"], [{"VEOGL"}, {"VEOGR"}, {"HEOG"}]),
    ],
)
def test_eog_channels_are_paired_across_an_eye(names, expected):
    info = mne.create_info(["Fz", "Cz", "C3", "C4", *names], 100, "eeg")
    raw = mne.io.RawArray(
        1e-5 * np.random.default_rng(0).normal(size=(8, 99)), info, verbose="error"
    )
    layout = eegret.read(raw).layout
    pairs = [{layout.names[r] for r in np.flatnonzero(d.weights)} for d in eye_derivations(layout)]
    assert pairs == expected


def test_trials_with_a_blink_at_the_stimulus_can_be_rejected():
    raw = make_raw(seconds=20, events=True, blinks=False)
    raw[raw.ch_names.index("VEOG"), 810:815] = -150e-6  # 50 ms after the third event.
    raw[raw.ch_names.index("VEOG"), 1140:1145] = 150e-6  # 200 ms after the fourth.
    raw[raw.ch_names.index("HEOG"), 1400:1405] = 150e-6
    run = eegret.run(
        eegret.read(raw), recipe_of('step = "blink_at_onset"'), events=["left", "right"]
    )
    assert rejected(run, "epoch") == {"2"}


def test_trials_can_be_rejected_by_reaction_time():
    raw = make_raw(seconds=7, events=True)
    raw.annotations.append([1.4, 2.55, 5.2], 0, "press")  # In time, early, late, and none.
    step = 'step = "reaction_time"\nresponses = ["{}"]\nmax_s = 1.0'
    run = eegret.run(eegret.read(raw), recipe_of(step.format("press")), events=["left", "right"])
    assert [failed_criteria(run, "epoch", str(epoch)) for epoch in range(4)] == [
        set(),
        {"early_response"},
        {"late_response"},
        {"no_response"},
    ]
    with pytest.raises(NeedsInputError, match="Did you mean press"):
        eegret.run(eegret.read(raw), recipe_of(step.format("pres")), events=["left"])


def test_a_response_beyond_a_break_gives_no_reaction_time():
    raw = make_raw(seconds=7, events=True)
    raw.annotations.append([1.85, 1.9, 2.9], 0, ["boundary", "press", "press"])
    recipe = recipe_of('step = "reaction_time"\nresponses = ["press"]')
    run = eegret.run(eegret.read(raw), recipe, events=["left", "right"])
    assert [failed_criteria(run, "epoch", epoch) for epoch in "01"] == [{"no_response"}, set()]


def test_a_recording_with_hardly_a_live_channel_is_refused_with_the_reason():
    raw = make_raw(seconds=10)
    raw[2:32, :] = 0.0
    with pytest.raises(ReadError, match=r"30 of 32 channels are bad \(by Activity\)"):
        eegret.run(eegret.read(raw), "app")


def test_a_threshold_that_no_component_can_reach_is_reported(data_dir):
    sample = eegret.read(data_dir / "recordings/eeglab/eeglab_data.set")
    run = eegret.run(sample, "app", events=["square"], tmin=-0.2, tmax=0.8)
    assert "threshold_out_of_reach" in [finding.code for finding in run.findings]
