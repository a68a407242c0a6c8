"""The default recipe against planted truths. Its figures on unseen seeds are the benchmark's."""

from fractions import Fraction

import mne
import numpy as np
import pytest
from scipy.signal import find_peaks, welch

import eegret
from benchmarks import doubt
from eegret.numerics.resampling import resample
from eegret.simulation import Artefacts, Outcome, score, simulate
from eegret.simulation.chance import noise, power_law
from tests.judged import rejected
from tests.planted import add_noise
from tests.recipes import HIGHPASS, recipe_of

SECONDS = 80


def cleaned_by(simulation, recipe="auto", raw=None, **options):
    run = eegret.run(eegret.read(raw or simulation.raw), recipe, **options)
    return run, score(simulation, Outcome.of(eegret.clean(run)))


def only(**kinds):
    return simulate(cap=32, seconds=SECONDS, seed=3, artefacts=Artefacts.only(**kinds))


@pytest.fixture(scope="module")
def clean():
    return only()


@pytest.mark.parametrize("settings", [{"cap": 64}, {"cap": 32, "eog": False, "sfreq": 512}])
def test_it_finds_the_planted_channels_and_comes_near_the_truth(settings):
    simulation = simulate(seconds=SECONDS, seed=5, **settings)
    run, result = cleaned_by(simulation)
    assert rejected(run, "channel") == set(simulation.bad_channels) != set()
    assert result.signal_to_error_db() > 14
    assert result.good_epochs_kept.value > 0.9
    assert result.bad_epochs_found.value > 0.7
    assert run.base.sfreq == 256


@pytest.mark.parametrize("cap", [19, 64])
def test_it_leaves_a_clean_recording_alone(cap):
    run, result = cleaned_by(simulate(cap=cap, seconds=SECONDS, artefacts=Artefacts.only()))
    assert rejected(run, "channel") == rejected(run, "component") == set()
    assert result.signal_to_error_db() > 28


def test_an_erp_keeps_its_slow_waves_and_its_size():
    simulation = simulate(cap=32, seconds=120, erp=True, seed=2)
    run, result = cleaned_by(simulation, events=["stimulus"])
    assert run.base.highpass_hz == 0.1
    assert abs(result.erp_amplitude_error) < 0.05


def test_the_recorded_reference_changes_no_channels_verdict(clean):
    raw = add_noise(clean.raw.copy(), ["P3"], 30)
    raw["FC1", :] = raw["Cz", :][0]
    runs = [
        eegret.run(
            eegret.read(raw.copy().set_eeg_reference(ref, verbose="error")),
            "auto",
            until_stage="channels",
        )
        for ref in ([], "average", ["O1", "O2"])
    ]
    assert [rejected(run, "channel") for run in runs] == [{"P3", "FC1"}] * 3


def test_faint_noise_is_found_on_a_sparse_cap_and_takes_no_neighbour_along(clean):
    raw, names = clean.raw.copy(), ["FC2", "Pz", "CP5"]
    waves = noise(np.random.default_rng(0), len(names), raw.n_times, 256, power_law(1))
    raw[names, :] = raw[names, :][0] + 5.5e-6 * waves
    run = eegret.run(eegret.read(raw), "auto", until_stage="channels")
    assert rejected(run, "channel") == set(names)


@pytest.mark.slow
def test_wrong_verdicts_have_the_most_doubt():
    """Many artefacts are faint here, so that there are mistakes to rank."""
    faint, calls = Artefacts(movement=0.3, widespread_muscle=0.5, noisy=4), []
    for seed in range(3):
        simulation = simulate(cap=32, seconds=200, seed=seed, artefacts=faint)
        run, result = cleaned_by(simulation)
        calls += doubt.calls(eegret.clean(run), result)
    assert doubt.wrong_at("under 0.1", calls).value < 0.01
    assert doubt.ranking(calls) > 0.75


def test_pops_on_two_channels_at_once_are_predicted_from_the_others(clean):
    raw = clean.raw.copy()
    for name, size in (("C3", 3e-4), ("CP1", -1e-4)):
        raw[name, 5120:5200] = raw[name, 5120:5200][0] + size * np.hanning(80)
    run = eegret.run(eegret.read(raw), recipe_of("glitches", "predict_cells"))
    assert {target.partition(":")[0] for target in rejected(run, "stretch")} == {"C3", "CP1"}
    truth = clean.raw.copy().set_eeg_reference(verbose="error").get_data("eeg", 5000, 5300)
    assert np.abs(eegret.clean(run).window(5000, 5300)[:32] - truth).max() < 20e-6


def test_a_few_blinks_are_left_to_the_components(clean):
    blinks = only(blinks=2).raw.get_data() - clean.raw.get_data()
    blinks[:, 30 * 256 :] = 0
    raw = mne.io.RawArray(clean.raw.get_data() + blinks, clean.raw.info, verbose="error")
    run, result = cleaned_by(clean, raw=raw)
    assert not {t for t in rejected(run, "stretch") if t.startswith("Fp")}
    assert len(rejected(run, "component")) >= 1
    assert result.signal_to_error_db() > 20


def test_gating_leaves_more_of_the_brain_than_removal_does():
    simulation = only(blinks=1)
    fit = [HIGHPASS, "average_reference", "picard\northogonal = true", "artefact_components"]
    gated, whole = (
        cleaned_by(simulation, recipe_of(*fit, repair))
        for repair in ("gate_components", "remove_components")
    )
    assert gated[1].signal_to_error_db() > whole[1].signal_to_error_db() + 2

    by_hand = [{"kind": "component", "target": "ica1:20", "verdict": "reject"}]
    taken = [
        eegret.clean(run).raw.get_data() - eegret.clean(run, by_hand).raw.get_data()
        for run, _ in (gated, whole)
    ]
    np.testing.assert_allclose(*taken, atol=1e-14)


def test_a_blink_that_reaches_some_electrodes_later_is_taken_out_there_too(clean):
    raw, onsets = clean.raw.copy(), np.arange(1, SECONDS - 1, 2.3)
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"][:32]])
    sizes = 3e-4 * np.exp(-np.linalg.norm(places - places[0] * [0, 1, 1], axis=1) / 0.06)
    for row, lag_s in enumerate(0.5 * places[:, 0]):
        wave = np.exp(-(((raw.times - lag_s - onsets[:, None]) / 0.12) ** 2)).sum(axis=0)
        raw[row, :] = raw[row, :][0] + sizes[row] * wave
    left, none = (
        eegret.clean(eegret.run(eegret.read(one), "auto")).window(0, raw.n_times)[:32]
        for one in (raw, clean.raw)
    )
    around = np.rint(256 * onsets).astype(int)[:, None] + np.arange(-77, 77)
    assert np.abs((left - none)[:, around].mean(axis=1)).max() < 23e-6  # 34 µV without lags.


def test_steady_muscle_is_taken_out_above_the_alpha_band():
    simulation = only(tonic_muscle=5)
    run, result = cleaned_by(simulation)
    _, filtered = cleaned_by(simulation, recipe_of(HIGHPASS))
    assert result.signal_to_error_db() > filtered.signal_to_error_db() + 3
    assert rejected(run, "component")


def test_the_heartbeat_is_subtracted_with_no_ecg():
    simulation = only(heartbeat=10)
    run, result = cleaned_by(simulation, recipe_of(HIGHPASS, "remove_heartbeat"))
    _, filtered = cleaned_by(simulation, recipe_of(HIGHPASS))
    assert result.signal_to_error_db() > filtered.signal_to_error_db() + 6
    assert "heartbeats" in run.log[1].description


def test_sharp_responses_to_regular_events_are_not_taken_for_a_heartbeat(clean):
    raw, onsets = clean.raw.copy(), np.arange(1, SECONDS - 1, 0.8)
    wave = sum(np.exp(-(((raw.times - at - 0.1) / 0.012) ** 2)) for at in onsets)
    back = np.array([channel["loc"][1] for channel in raw.info["chs"][:32]])
    raw[:32, :] = raw[:32, :][0] + np.outer(1.5e-3 * back, wave)
    recipe = recipe_of(HIGHPASS, "remove_heartbeat")
    assert eegret.run(eegret.read(raw), recipe).log[1].skipped is None
    raw.set_annotations(mne.Annotations(onsets, 0, "flash"))
    assert "keep time with the events" in eegret.run(eegret.read(raw), recipe).log[1].skipped


def test_a_rate_is_divided_by_a_whole_number(clean):
    fast = mne.create_info(clean.raw.ch_names, 640, clean.raw.get_channel_types())
    raw = mne.io.RawArray(
        resample(clean.raw.get_data(stop=2560), Fraction(5, 2)), fast, verbose="error"
    )
    assert eegret.run(eegret.read(raw), "auto", until_stage="filter").base.sfreq == 320


def test_it_removes_real_blinks_and_keeps_real_alpha(data_dir):
    def before_and_after(name, channels):
        cleaned = eegret.clean(
            eegret.run(eegret.read(data_dir / f"recordings/physionet/{name}.edf"), "auto")
        )
        rows = [cleaned.run.base.layout.scalp_rows[channel] for channel in channels]
        assert not cleaned.rejected.channels[rows].any()
        return [signal.window(0, 9600)[rows] for signal in (cleaned.unrepaired(), cleaned)]

    before, after = (pair.mean(axis=0) for pair in before_and_after("S003R01", ["Fp1", "Fp2"]))
    peaks = find_peaks(before[48:-48], height=1e-4, distance=80)[0]
    locked = [signal[peaks[:, None] + np.arange(96)].mean(axis=0) for signal in (before, after)]
    assert len(peaks) >= 20
    assert abs(np.polyfit(*locked, 1)[0]) < 0.05

    pair = before_and_after("S001R02", ["O1", "Oz", "O2"])
    had, left = (welch(signal, 160, nperseg=160)[1][:, 8:14].sum() for signal in pair)
    assert left / had == pytest.approx(1, abs=0.05)


def test_strong_alpha_costs_a_sparse_cap_no_channel(data_dir):
    raw = mne.io.read_raw_edf(data_dir / "recordings/physionet/S001R02.edf", verbose="error")
    mne.datasets.eegbci.standardize(raw)
    ten_twenty = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
    run = eegret.run(eegret.read(raw.pick(ten_twenty.split())), "auto", until_stage="channels")
    assert rejected(run, "channel") == set()


def test_a_channel_that_fails_for_the_last_third_is_rejected_whole(clean):
    raw = add_noise(clean.raw.copy(), ["P3"], 80, 0.62 * SECONDS)
    assert rejected(eegret.run(eegret.read(raw), "auto", until_stage="glitches"), "channel") == {
        "P3"
    }


def test_a_dropout_is_repaired_and_a_long_one_rejects_the_channel(clean):
    raw = clean.raw.copy()
    raw["Pz", 50 * 256 :] = 0
    raw["O1", 10 * 256 : 14 * 256] = 0
    run = eegret.run(eegret.read(raw), "auto", until_stage="glitches")
    assert rejected(run, "channel") == {"Pz"}
    row, during = raw.ch_names.index("O1"), slice(10 * 256, 14 * 256)
    repaired = eegret.clean(run).window(during.start, during.stop)[row]
    assert np.corrcoef(repaired, clean.raw.get_data()[row, during])[0, 1] > 0.7


def test_an_electrodes_jump_leaves_no_slow_wave_in_an_erp():
    raw = simulate(cap=32, seconds=SECONDS, erp=True, artefacts=Artefacts.only()).raw
    jumping = raw.copy()
    jumping["Pz", 30 * 256 :] = raw["Pz", 30 * 256 :][0] + 5e-4
    plain, repaired = (
        eegret.clean(eegret.run(eegret.read(one), "auto", events=["stimulus"])).epochs
        for one in (raw, jumping)
    )
    assert np.abs(repaired.get_data("Pz") - plain.get_data("Pz")).max() < 50e-6
