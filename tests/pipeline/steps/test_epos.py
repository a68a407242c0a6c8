import mne
import numpy as np
import pytest

import eegret
from eegret.recipes import parse_recipe
from tests.planted import make_raw
from tests.recipes import recipe_of

COPY = 'fir_filter\nhighpass_hz = 1\napply_to = "copy"'
QUICK_ICA = 'picard\ntrain_on = "continuous"\nmax_components = 8\ntolerance = 0.05'


def rejected(run, kind):
    return {d.target: d for d in run.decisions if d.kind == kind and d.verdict == "reject"}


def failed(decision):
    return {e.criterion for e in decision.evidence if (e.margin or 0) > 0}


def figures(run, overrides=()):
    return {f.name: f.after for f in eegret.measure(eegret.clean(run, overrides)).figures}


def add(raw, channel, wave_uv):
    row = raw.ch_names.index(channel)
    raw[row, :] = raw.get_data([row]) + 1e-6 * wave_uv
    return raw


def with_a_jolt(seconds=200, at_s=100.3, **options):
    raw = make_raw(seconds=seconds, sfreq=100, eog=False, blinks=False, **options)
    jolt = 400e-6 * np.exp(-0.5 * ((raw.times - at_s) / 0.03) ** 2)
    raw[:, :] = raw.get_data() + np.outer(np.linspace(-1, 1, 32), jolt)
    return raw


@pytest.fixture(scope="module")
def faulty_raw():
    raw = make_raw(seconds=30, blinks=False)
    add(raw, "C3", 500.0 * (np.arange(raw.n_times) % 1500 == 700))
    return add(raw, "P4", 4 * np.sin(2 * np.pi * 83 * raw.times))


@pytest.fixture(scope="module")
def real_run(data_dir):
    return eegret.run(eegret.read(data_dir / "recordings/eeglab/eeglab_data.set"), "epos")


def channel_scores(raw, *before):
    recipe = recipe_of(*before, "epos_channels", "interpolate_channels")
    run = eegret.run(eegret.read(raw), recipe)
    decisions = [d for d in run.decisions if d.kind == "channel"]
    scores = {d.target: [e.value for e in d.evidence if "epos" in e.criterion] for d in decisions}
    return run, scores


def test_each_channel_test_finds_its_own_fault_whatever_the_offsets(faulty_raw):
    run, scores = channel_scores(faulty_raw)
    bad = rejected(run, "channel")
    assert failed(bad["C3"]) >= {"epos_improbability", "epos_kurtosis"}
    assert failed(bad["P4"]) == {"epos_spectrum"}
    assert len(bad) <= 5

    shifted = faulty_raw.copy()
    shifted[:32, :] = shifted.get_data("eeg") + np.linspace(-0.02, 0.02, 32)[:, None]
    run, shifted_scores = channel_scores(shifted)
    np.testing.assert_allclose([*shifted_scores.values()], [*scores.values()], rtol=0.01, atol=0.02)
    assert "mostly_drift" not in {finding.code for finding in run.findings}


def test_drift_that_blinds_the_channel_tests_is_warned_of(faulty_raw):
    drifting = faulty_raw.copy()
    drifting[:32, :] = drifting.get_data("eeg") + np.outer(
        np.linspace(1, 2, 32), 1e-5 * drifting.times
    )
    assert "mostly_drift" in {finding.code for finding in channel_scores(drifting)[0].findings}


def test_a_rejected_channel_is_scored_by_its_own_signal_and_the_reference_is_not(faulty_raw):
    raw = faulty_raw.copy()
    raw.info["bads"] = ["C3"]
    _, scores = channel_scores(raw, "interpolate_channels", 'channel_reference\nchannels = ["Cz"]')
    assert scores["C3"][1] > 100
    assert scores["Cz"] == []


def test_channels_are_tested_in_a_file_of_short_epochs(faulty_raw, tmp_path):
    epochs = mne.make_fixed_length_epochs(faulty_raw, 0.5, preload=True, verbose="error")
    epochs.save(tmp_path / "short-epo.fif", verbose="error")
    run, _ = channel_scores(tmp_path / "short-epo.fif")
    assert failed(rejected(run, "channel")["P4"]) == {"epos_spectrum"}


def test_a_jolt_rejects_its_long_epoch_with_the_buffer_and_brings_a_second_ica():
    recipe = recipe_of(COPY, QUICK_ICA, "epos_segments", f"{QUICK_ICA}\nonly_if_changed = true")
    run = eegret.run(eegret.read(with_a_jolt()), recipe)
    assert list(rejected(run, "span")) == ["95.0-104.0"]
    assert list(np.flatnonzero(eegret.clean(run).rejected.epochs)) == [47, 48, 49, 50, 51]
    assert len(run.decompositions) == 2
    assert figures(run)["long_epochs_rejected"] == 1
    keep = {"kind": "span", "target": "95-104", "verdict": "keep"}
    assert figures(run, [keep])["long_epochs_rejected"] == 0

    clean = eegret.run(eegret.read(with_a_jolt(at_s=-10)), recipe)
    assert (rejected(clean, "span"), len(clean.decompositions)) == ({}, 1)


def test_long_epochs_lie_at_the_events_and_those_over_one_artefact_become_one_span():
    recipe = recipe_of(COPY, QUICK_ICA, "epos_segments\nlength_s = 2")
    run = eegret.run(eegret.read(with_a_jolt(events=True)), recipe, events=["left", "right"])
    # The events at 98.5 and 100 s have the jolt within -1 to 2 s.
    assert list(rejected(run, "span")) == ["97.5-102.0"]
    assert figures(run)["long_epochs_rejected"] == 2


def test_the_end_of_a_resting_recording_is_tested_too():
    raw = with_a_jolt(seconds=203, at_s=202)
    run = eegret.run(eegret.read(raw), recipe_of(COPY, QUICK_ICA, "epos_segments"))
    assert list(rejected(run, "span")) == ["194.0-203.0"]


def test_too_few_long_epochs_to_reach_the_limit_are_said_to_be():
    raw = with_a_jolt(seconds=96, at_s=50)
    run = eegret.run(eegret.read(raw), recipe_of(COPY, QUICK_ICA, "epos_segments"))
    assert "12 long epochs, too few" in run.log[2].skipped


def test_components_are_removed_from_the_unfiltered_signal_or_on_request_the_filtered():
    raw = make_raw(seconds=30, sfreq=100)
    add(raw, "Oz", 50 * np.sin(2 * np.pi * 0.1 * raw.times))
    quick = "".join(
        f'[[changes]]\nstep = "picard"\nstage = "{stage}"\nmax_components = 8\n'
        for stage in ("segments", "components")
    )
    head = f'extends = "epos"\n{quick}[[changes]]\nstep = "epos_channels"\nenabled = false\n'
    filtered = '[[changes]]\nstep = "fir_filter"\napply_to = "data"'
    runs = [eegret.run(eegret.read(raw), parse_recipe(head + more, "t")) for more in ("", filtered)]
    blink = {"kind": "component", "target": "ica1:0", "verdict": "reject"}
    plain, passed = (eegret.clean(run, [blink]).raw.pick("eeg") for run in runs)
    assert plain.get_data("Oz").std() > 30e-6 > 15e-6 > passed.get_data("Oz").std()
    assert np.ptp(plain.get_data("Fp1")) < np.ptp(raw.get_data("Fp1")) / 1.5
    plain.filter(1, None, verbose="error")
    np.testing.assert_allclose(plain[:, 400:-400][0], passed[:, 400:-400][0], atol=1e-7)


def test_the_five_metrics_follow_their_definitions(real_run):
    name = list(real_run.decompositions)[-1]
    overrides = [{"kind": "component", "target": f"{name}:2", "verdict": "reject"}]
    cleaned, found = eegret.clean(real_run, overrides), figures(real_run, overrides)
    kept = [d for d in cleaned.decisions if d.kind == "component" and d.verdict == "keep"]
    n_channels = 30 - len(rejected(real_run, "channel"))
    assert found["channels_kept"] == n_channels / 30
    assert found["components_rejected"] == pytest.approx(1 - len(kept) / (n_channels - 1))
    assert found["long_epochs_rejected"] == len(rejected(real_run, "span")) > 0

    values = np.array([[e.value for e in d.evidence[1:]] for d in kept])
    artefacts, summed = values[:, 1:6], 1 - values[:, 0] - values[:, 6]
    assert found["artefact_class_mean"] == pytest.approx(summed.mean() / 5, abs=1e-6)
    assert found["artefact_class_median"] == np.median(artefacts)
    assert found["artefact_sum_mean"] == pytest.approx(summed.mean(), abs=1e-6)
    assert found["artefact_sum_median"] == pytest.approx(np.median(summed), abs=1e-6)


def test_variance_in_kept_components_is_mnes_even_if_they_are_correlated():
    raw = make_raw(seconds=20, sfreq=100, eog=False).pick(range(0, 32, 3))
    raw.apply_function(lambda channel: channel - channel.mean())
    run = eegret.run(
        eegret.read(raw), recipe_of("average_reference", "picard", "remove_components")
    )
    maps = run.decompositions["ica1"].maps
    ica = mne.preprocessing.ICA(10, method="picard", rng=0, fit_params={"tol": 1})
    ica.fit(raw.set_eeg_reference(verbose="error"), verbose="error")
    ica.mixing_matrix_ = ica.pca_components_[:10] @ maps
    ica.unmixing_matrix_ = np.linalg.inv(ica.mixing_matrix_)
    expected = ica.get_explained_variance_ratio(raw, components=list(range(3, 10)))["eeg"]
    overrides = [
        {"kind": "component", "target": f"ica1:{i}", "verdict": "reject"} for i in range(3)
    ]
    assert figures(run, overrides)["ica_variance_kept"] == pytest.approx(expected, rel=1e-6)
