"""FASTER's steps, against mne-faster and against planted faults."""

import mne
import mne_faster
import numpy as np
import pytest
from scipy.signal import welch
from scipy.stats import kurtosis

import eegret
from eegret.errors import RecipeError
from eegret.numerics.faster import pooled_hurst_exponent
from tests.judged import decision, failing, findings, rejected, run_steps, values
from tests.planted import add_noise, make_raw

FZ = 'channel_reference\nchannels = ["Fz"]'


def limit_among(n):
    """Our limit of 3 sample SDs, in the population SDs that mne-faster uses."""
    return 3 * np.sqrt(n / (n - 1))


def plain(seed=0, **settings):
    return make_raw(seed, **{"seconds": 40, "eog": False, "blinks": False} | settings)


def as_epochs(raw):
    return mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")


def add(raw, channels, start_s, wave_uv):
    rows = [raw.ch_names.index(name) for name in channels]
    start = round(start_s * raw.info["sfreq"])
    during = slice(start, start + np.shape(wave_uv)[-1])
    raw[rows, during] = raw[rows, during][0] + 1e-6 * np.asarray(wave_uv)


@pytest.fixture(scope="module")
def faulty_channels():
    """C3 is unrelated to the rest, P4 is large, and F4 is rough."""
    raw = plain(n_channels=64)
    raw.apply_function(lambda x: x[::-1], "C3").apply_function(lambda x: 3 * x, "P4")
    return add_noise(raw, ["F4"], 5)


def test_each_measure_of_channels_finds_its_own_fault(faulty_channels):
    run = run_steps(faulty_channels, "faster_channels")
    assert failing(run, "channel", "faster_correlation") == {"C3"}
    assert rejected(run, "channel") == {"C3", "P4", "F4"}
    metrics = ["variance", "hurst"]
    oracle = mne_faster.find_bad_channels(
        as_epochs(faulty_channels),
        thres=limit_among(64),
        use_metrics=metrics,
        return_by_metric=True,
    )
    assert failing(run, "channel", "faster_variance") == set(oracle["variance"]) == {"P4"}
    assert failing(run, "channel", "faster_hurst") == set(oracle["hurst"]) == {"F4"}


def test_evidence_holds_the_z_limit_in_the_measures_own_unit(faulty_channels):
    run = run_steps(faulty_channels, 'faster_channels\nmeasures = ["variance"]\nz_limit = 2')
    variances = 1e12 * faulty_channels.get_data().var(axis=1)
    (evidence,) = decision(run, "channel", "P4").evidence
    assert evidence.value == pytest.approx(variances.max(), rel=1e-5)
    assert evidence.threshold == pytest.approx(variances.mean() + 2 * variances.std(ddof=1), 1e-5)


def test_all_measures_can_be_required_together(faulty_channels):
    raw = add_noise(faulty_channels.copy(), ["O1"], 40, seed=2)
    run = run_steps(raw, 'faster_channels\ncombine = "all"\nz_limit = 2')
    assert "C3" in failing(run, "channel", "faster_correlation")
    assert rejected(run, "channel") == {"O1"}


def test_an_empty_choice_of_measures_is_refused(faulty_channels):
    with pytest.raises(RecipeError, match="measures"):
        run_steps(faulty_channels, "faster_channels\nmeasures = []")


def test_the_offset_correction_finds_a_noisy_channel_beside_the_reference():
    raw = plain(n_channels=64)
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    add(raw, raw.ch_names, 0, np.outer(300 * places[:, 1], np.sin(60 * raw.times)))
    add_noise(raw, ["F1"], 28)
    step = 'faster_channels\nmeasures = ["variance"]\ncorrect_reference_offset = '
    corrected, uncorrected = (run_steps(raw, FZ, step + flag) for flag in ("true", "false"))
    assert rejected(corrected, "channel") == {"F1"}
    assert "F1" not in rejected(uncorrected, "channel")
    assert not decision(corrected, "channel", "Fz").evidence


def test_a_rejected_channel_is_scored_by_its_own_signal_and_masks_no_other(faulty_channels):
    raw = add_noise(faulty_channels.copy(), ["O1"], 300, seed=2)
    step = 'faster_channels\nmeasures = ["variance"]'
    assert rejected(run_steps(raw, step), "channel") == {"O1"}
    twice = run_steps(raw, step, "interpolate_channels", step)
    assert rejected(twice, "channel") == {"O1", "P4"}
    first, second = decision(twice, "channel", "O1").evidence
    assert second.value == pytest.approx(first.value)


def test_under_eleven_items_give_a_warning():
    step = "faster_epochs"
    assert "it takes 11" in findings(run_steps(plain(seconds=20), step))["too_few_to_judge"]
    assert "too_few_to_judge" not in findings(run_steps(plain(seconds=22), step))


def test_each_measure_of_epochs_finds_its_own_fault():
    raw = plain(seconds=120)
    add(raw, raw.ch_names, 11, [100])
    add(raw, raw.ch_names, 20, np.outer(np.resize([15, -15], 32), np.ones(400)))
    add(raw, raw.ch_names, 30, np.resize([15, -15], 400))
    run = run_steps(raw, "faster_epochs")
    metrics = ["amplitude", "variance"]
    oracle = mne_faster.find_bad_epochs(
        as_epochs(raw), thres=limit_among(60), use_metrics=metrics, return_by_metric=True
    )
    assert (oracle["amplitude"], oracle["variance"]) == ([5], [15])
    assert failing(run, "epoch", "faster_epoch_range") == {"5"}
    assert failing(run, "epoch", "faster_epoch_shift") == {"10"}
    assert failing(run, "epoch", "faster_epoch_variance") == {"15"}


def test_cells_agree_with_mne_faster_and_a_shifted_one_is_found():
    raw = plain()
    add(raw, ["C3"], 5, [150])
    add(raw, ["P4"], 10, np.full(400, -30))
    add_noise(raw, ["O1"], 20, 20, 22)
    run = run_steps(raw, "faster_cells", "interpolate_cells")
    ours = {"amplitude": "range", "variance": "variance", "median_gradient": "gradient"}
    oracle = mne_faster.find_bad_channels_in_epochs(
        as_epochs(raw), thres=limit_among(32), use_metrics=list(ours), return_by_metric=True
    )
    for metric, name in ours.items():
        cells = {f"{epoch}:{c}" for epoch, channels in enumerate(oracle[metric]) for c in channels}
        assert failing(run, "cell", f"faster_cell_{name}") == cells
    assert "2:C3" in failing(run, "cell", "faster_cell_range")
    assert "5:P4" in failing(run, "cell", "faster_cell_shift")
    assert "10:O1" in failing(run, "cell", "faster_cell_variance")
    assert "10:O1" in failing(run, "cell", "faster_cell_gradient")


@pytest.fixture(scope="module")
def faster_run():
    raw = add_noise(make_raw(3, seconds=60, sfreq=256, events=True), ["T8"], 80)
    add_noise(raw, raw.ch_names[:32], 60, 31.1, 31.4, seed=2)
    return eegret.run(eegret.read(raw), "faster", events=["left", "right"])


def test_the_recipe_rejects_a_noisy_channel_a_burst_and_the_blinks(faster_run):
    assert rejected(faster_run, "channel") == {"T8"}
    assert rejected(faster_run, "epoch") == {"20"}
    assert "ica1:0" in failing(faster_run, "component", "faster_component_eog")
    epochs = eegret.clean(faster_run).epochs
    assert (epochs.tmin, epochs.tmax) == (-0.5, 1.5)
    assert epochs.baseline == pytest.approx((-0.2, 0), abs=0.005)
    assert np.abs(epochs.get_data("Fp1")).max() < 60e-6


def test_the_number_of_components_is_capped_by_the_samples(faster_run):
    n_samples = len(eegret.clean(faster_run).kept_epochs) * faster_run.base.epochs.length
    assert len(faster_run.decompositions["ica1"]) == int(np.sqrt(n_samples / 25)) == 27


def test_the_papers_104960_samples_give_64_components():
    montage = mne.channels.make_standard_montage("biosemi128")
    noise = 1e-5 * np.random.default_rng(0).normal(size=(68, 104_960))
    raw = mne.io.RawArray(noise, mne.create_info(montage.ch_names[:68], 256, "eeg"))
    quick = "sobi\nsamples_per_weight = 25\nmax_lag = 1\nmax_sweeps = 1"
    assert len(run_steps(raw.set_montage(montage), quick).decompositions["ica1"]) == 64


def test_the_number_of_components_is_capped_by_the_rank():
    raw = add_noise(make_raw(4, seconds=50), ["C3"], 80)
    raw.pick([*raw.ch_names[:14], "Fz", "Cz", "VEOG", "HEOG"])
    run = eegret.run(eegret.read(raw), "faster")
    assert rejected(run, "channel") == {"C3"}
    assert len(run.decompositions["ica1"]) == len(raw.ch_names) - 1 - 1


def test_the_measures_of_components_agree_with_their_formulas(faster_run):
    cleaned, decomposition = eegret.clean(faster_run), faster_run.decompositions["ica1"]
    grid = faster_run.base.epochs
    epochs = np.array([faster_run.base.window(*grid.extent(e)) for e in cleaned.kept_epochs])
    sources = decomposition.unmixing @ epochs
    joined, n = np.hstack(sources), len(decomposition)
    eog = np.hstack(epochs[:, faster_run.base.layout.eog])
    power = 10 * np.log10(welch(sources, 256, "hamming", 256)[1].mean(axis=0))
    expected = {
        "eog": np.abs(np.corrcoef(joined, eog)[n:, :n]).max(axis=0),
        "kurtosis": kurtosis(decomposition.maps[decomposition.fitted]),
        "slope": (power[:, 96] - power[:, 94]) / 2,
        "hurst": pooled_hurst_exponent([sources]),
        "gradient": np.median(np.abs(np.diff(sources)), axis=(0, 2)),
    }
    for name, scores in expected.items():
        found = values(faster_run, "component", f"faster_component_{name}")
        np.testing.assert_allclose(found, scores, atol=1e-6, err_msg=name)


def test_a_noisy_reference_is_kept_as_a_channel_and_repaired_epoch_by_epoch():
    run = eegret.run(eegret.read(add_noise(plain(seconds=24), ["Fz"], 60)), "faster")
    assert "Fz" not in rejected(run, "channel")
    assert eegret.clean(run).epochs.get_data("Fz").std() < 15e-6


def test_what_a_low_rate_and_no_eog_rule_out_is_said():
    raw = plain(seconds=30, sfreq=128)
    run = eegret.run(eegret.read(raw.drop_channels("Fz")), "faster")
    assert "no EOG channel" in findings(run)["no_eog"]
    assert "spectral slope" in findings(run)["measure_skipped"]
    assert not values(run, "component", "faster_component_slope")
    (sentence,) = (entry.description for entry in run.log if entry.step == "faster_components")
    assert "EOG" not in sentence
    assert "slope" not in sentence


def test_the_mahalanobis_distance_finds_more_bad_channels_than_one_pass_can():
    noisy = ["Fp1", "F4", "C3", "P4", "O1", "T8"]
    raw = add_noise(plain(), noisy, 30)
    assert not rejected(run_steps(raw, "faster_channels"), "channel")
    assert rejected(run_steps(raw, "mahalanobis_channels"), "channel") == set(noisy)


def test_the_mahalanobis_distance_is_skipped_among_few_channels():
    run = run_steps(plain().pick(range(0, 32, 4)), "mahalanobis_channels")
    assert "10 good channels" in findings(run)["step_skipped"]
