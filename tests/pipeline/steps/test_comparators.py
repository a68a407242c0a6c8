"""SCADS and TAPEEG against planted faults, and PREP against PyPREP's own pipeline."""

import mne
import numpy as np
import pytest
from pyprep import PrepPipeline

import eegret
from eegret.recipes import parse_recipe
from tests.judged import decision, failing, findings, rejected, run_steps, values
from tests.planted import add_noise, make_raw

CELLS = "interpolate_cells"
SEGMENTS = "tapeeg_segments"


def plain(seed=0, **settings):
    return make_raw(seed, **{"seconds": 40, "eog": False, "blinks": False} | settings)


def add_wave(raw, channels, hz, size_uv, start_s=0, stop_s=np.inf):
    during = (start_s <= raw.times) & (raw.times < stop_s)
    wave = 1e-6 * size_uv * np.sin(2 * np.pi * hz * raw.times) * during
    return raw.apply_function(lambda x: x + wave, channels, verbose="error")


@pytest.fixture(scope="module")
def scads_run():
    """T8 is noisy throughout, 9 channels are in epoch 10, and 10 in epoch 30."""
    raw = add_noise(plain(seconds=80, n_channels=64), ["T8"], 80)
    add_noise(raw, raw.ch_names[:9], 60, 20.5, 21.5, seed=2)
    add_noise(raw, raw.ch_names[20:30], 60, 60.5, 61.5, seed=3)
    return eegret.run(eegret.read(raw), "scads")


def test_scads_rejects_a_noisy_channel_by_each_measure(scads_run):
    for measure in ("peak", "sd", "step"):
        assert failing(scads_run, "channel", f"scads_{measure}") == {"T8"}


def test_scads_drops_an_epoch_at_ten_bad_channels_and_repairs_one_with_nine(scads_run):
    counts = values(scads_run, "epoch", "crowded_cells")
    assert (counts[10], counts[30]) == (9, 10)
    assert rejected(scads_run, "epoch") == {"30"}
    assert np.abs(eegret.clean(scads_run).epochs.get_data()[10]).max() < 60e-6


def test_scads_compares_cells_along_the_chosen_axis():
    raw = add_noise(plain(), ["C3"], 40)
    add_noise(raw, raw.ch_names[16:], 25, 10, 12, seed=2)
    across_time, across_scalp = (
        rejected(run_steps(raw, f'scads_cells\namong = "{among}"', CELLS), "cell")
        for among in ("epochs", "channels")
    )
    burst, steady = {f"5:{c}" for c in raw.ch_names[16:]}, {f"{e}:C3" for e in range(6, 20)}
    assert burst <= across_time
    assert not steady & across_time
    assert steady <= across_scalp
    assert not burst & across_scalp


def test_each_of_tapeegs_tests_finds_its_own_channel():
    raw = plain(n_channels=64)
    add_wave(raw, ["F3"], 60, 15)
    add_wave(raw, ["F4"], 1, 28)
    add_wave(raw, ["C3"], 25, 20)
    add_wave(raw, ["C4"], 10, 80)
    add_noise(raw, ["P3"], 6)
    run = run_steps(raw, "tapeeg_channels")
    planted = {"mains": "F3", "slow": "F4", "fast": "C3", "amplitude": "C4", "variance": "C4"}
    for test, channel in (planted | {"hurst": "P3"}).items():
        assert channel in failing(run, "channel", f"tapeeg_{test}"), test
    assert rejected(run, "channel") == {"F3", "F4", "C3", "C4", "P3"}


def test_tapeeg_rejects_a_channel_at_seventy_percent_of_the_windows():
    raw = add_wave(plain(), ["C3"], 25, 40, stop_s=28)
    run = run_steps(add_wave(raw, ["C4"], 25, 40, stop_s=24), "tapeeg_channels")
    assert rejected(run, "channel") == {"C3"}


def test_a_spectral_test_that_most_channels_fail_is_set_aside():
    raw = plain()
    run = run_steps(add_wave(raw, raw.ch_names, 60, 30), "tapeeg_channels", SEGMENTS)
    assert not rejected(run, "channel") | rejected(run, "epoch")
    assert "Mains" in findings(run)["test_set_aside"]


def test_tapeeg_removes_blinks_and_muscle():
    raw = make_raw(5, seconds=40)
    bursts = np.sin(2 * np.pi * 0.7 * raw.times) ** 8
    muscle = 30e-6 * bursts * np.random.default_rng(0).normal(size=raw.n_times)
    raw.apply_function(lambda x: x + muscle, ["T7", "FC5"])
    steps = ["infomax\nextended = false\nmax_components = 20", "tapeeg_components"]
    run = run_steps(raw, *steps, "remove_components")
    maps, names = np.abs(run.decompositions["ica1"].maps[:32]), np.array(raw.ch_names)
    peaks = {f"ica1:{i}": name for i, name in enumerate(names[maps.argmax(axis=0)])}
    assert {peaks[c] for c in failing(run, "component", "tapeeg_component_eog")} <= {"Fp1", "Fp2"}
    assert {peaks[c] for c in failing(run, "component", "tapeeg_component_fast")} & {"T7", "FC5"}
    assert np.abs(eegret.clean(run).raw.get_data(["Fp1", "T7"])).max() < 60e-6


def moved(seconds, *starts_s, **settings):
    """The whole head sways for 2 s from each start."""
    raw = plain(seconds=seconds, **settings)
    for start_s in starts_s:
        add_wave(raw, raw.ch_names, 1, 100, start_s, start_s + 2)
    return raw


def test_tapeeg_keeps_180_s_in_long_stretches():
    run = run_steps(moved(260, 20, 140), SEGMENTS)
    assert failing(run, "span", "tapeeg_failing") == {"20.0-22.0", "140.0-142.0"}
    assert "0.0-20.0" in failing(run, "span", "tapeeg_surplus")
    assert len(eegret.clean(run).kept_epochs) == 90
    assert "segments_fall_short" not in findings(run)
    restored = eegret.clean(run, [{"kind": "span", "target": "0.0-20.0", "verdict": "keep"}])
    assert len(restored.kept_epochs) == 100


def test_tapeeg_keeps_all_clean_time_of_a_short_recording_and_says_so():
    run = run_steps(moved(60, 20), SEGMENTS)
    assert rejected(run, "span") == {"20.0-22.0"}
    assert "58 s were kept, 20 s of them in shorter" in findings(run)["segments_fall_short"]


def test_tapeeg_keeps_every_clean_trial_of_a_task():
    run = run_steps(moved(60, 20, events=True), f"{SEGMENTS}\ntotal_s = 10", events=["left"])
    assert rejected(run, "span") == {"20.0-22.0"}
    assert "segments_not_limited" in findings(run)


def test_tapeeg_selects_nothing_where_no_epoch_would_be_left():
    raw = moved(42, *range(2, 40, 6), events=True)
    run = run_steps(raw, SEGMENTS, events=["left"], tmin=-1, tmax=4)
    assert not rejected(run, "span")
    assert "nothing would be left" in findings(run)["step_skipped"]


def test_prep_agrees_with_pypreps_own_pipeline():
    raw = add_noise(plain(seconds=30), ["C3"], 40)
    raw.apply_function(lambda x: x[::-1], "P4").apply_function(lambda x: 0 * x, "F4")
    raw.reorder_channels(sorted(raw.ch_names))  # RANSAC draws channels by their number.
    run = eegret.run(eegret.read(raw), "prep")
    with mne.use_log_level("error"):
        settings = {"ref_chs": "eeg", "reref_chs": "eeg", "line_freqs": [50]}
        oracle = PrepPipeline(raw.copy(), settings, raw.get_montage(), random_state=0).fit()

    assert rejected(run, "channel") == set(oracle.interpolated_channels) >= {"C3", "P4", "F4"}
    for test in ("deviation", "hf_noise", "correlation", "psd", "ransac"):
        expected = oracle.noisy_channels_before_interpolation[f"bad_by_{test}"]
        assert failing(run, "channel", f"prep_{test}") == set(expected) - {
            "F4"
        }  # Already rejected.
    ours, theirs = eegret.clean(run).raw.get_data(), oracle.raw.get_data()
    assert np.all(np.std(ours - theirs, axis=1) < 0.01 * np.std(theirs, axis=1))


def test_prep_leaves_drift_in_the_data():
    raw = add_wave(plain(seconds=20), ["C3"], 0.1, 200)
    quick = 'extends = "prep"\n[[changes]]\nstep = "prep_channels"\nransac = false'
    run = eegret.run(eegret.read(raw), parse_recipe(quick, "test"))
    assert "C3" not in rejected(run, "channel")
    assert eegret.clean(run).raw.get_data("C3").std() > 130e-6
    assert not values(run, "channel", "prep_ransac")


def test_prep_does_not_take_the_reference_for_a_dead_channel():
    run = run_steps(plain(seconds=20), "channel_reference", "prep_channels\nransac = false")
    scores = {e.criterion: e.value for e in decision(run, "channel", "Cz").evidence}
    assert scores["prep_flat"] == scores["prep_unusable"] == 0
    assert scores["prep_amplitude"] > 5


def test_prep_skips_ransac_among_few_channels_and_says_so():
    raw = add_noise(plain(seconds=20).pick(range(12)), ["C3"], 80)
    run = run_steps(raw, "prep_channels\nmatlab_strict = true")
    assert "C3" in rejected(run, "channel")
    assert "14 channels" in findings(run)["ransac_skipped"]
    criteria = {evidence.criterion for evidence in decision(run, "channel", "C3").evidence}
    assert not criteria & {"prep_ransac", "prep_psd"}


def test_prep_judges_a_long_recording_on_stretches_from_all_over_it():
    raw = add_noise(plain(seconds=90), ["C3"], 80, start_s=80)
    run = run_steps(raw, "prep_channels\nransac = false\nmax_length_s = 30")
    assert "C3" in failing(run, "channel", "prep_correlation")
    assert "30 of the recording's 90 s" in findings(run)["judged_on_excerpt"]


def test_prep_lowers_the_rate_and_then_the_length_to_fit_into_memory(monkeypatch):
    monkeypatch.setattr("eegret.steps.channels.prep_channels._MAX_VALUES", 32 * 250 * 20)
    raw = add_noise(plain(seconds=30, sfreq=500), ["C3"], 80)
    run = run_steps(raw, "prep_channels\nransac = false")
    assert "C3" in rejected(run, "channel")
    assert "20 of the recording's 30 s, at 250 Hz" in findings(run)["judged_on_excerpt"]


def test_prep_is_skipped_and_says_so_where_every_channel_fails():
    raw = plain(seconds=20)
    run = run_steps(add_noise(raw, raw.ch_names, 200, 10, 12), "prep_channels")
    assert not rejected(run, "channel")
    assert "nearly every channel fails" in findings(run)["step_skipped"]
