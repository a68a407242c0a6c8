"""Scores of cleanings whose error is known."""

from dataclasses import replace

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import SimulationError
from eegret.simulation import Artefacts, Outcome, Planted, Share, score, simulate
from tests.recipes import recipe_of

ONSETS_S = np.arange(30) * 2.0


@pytest.fixture(scope="module")
def clean():
    return simulate(cap=32, seconds=60, erp=True, artefacts=Artefacts.only())


def at_rest(raw, drop=(), rejected=()):
    epochs = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")
    return Outcome.of_epochs(epochs.drop(list(drop), verbose="error"), ONSETS_S, rejected)


def planted(simulation, kind, n_channels, start_s, stop_s):
    channels = tuple(simulation.layout.names[:n_channels])
    return Planted(
        kind=kind, channels=channels, start_s=start_s, stop_s=stop_s, peak_uv=9, rms_uv=9
    )


def test_a_tenth_too_small_is_20_db_whatever_the_reference_and_order(clean):
    raw = clean.truth.copy().apply_function(lambda x: 0.9 * x)
    raw.set_eeg_reference(["T7"], verbose="error").reorder_channels(raw.ch_names[::-1])
    assert score(clean, at_rest(raw)).signal_to_error_db() == pytest.approx(20, abs=0.01)


def test_the_ratio_agrees_with_filtering_the_continuous_signals(clean):
    error = 5e-6 * np.random.default_rng(0).normal(size=clean.clean.shape)
    raw = mne.io.RawArray(clean.clean + error, clean.raw.info, verbose="error")
    both = np.array([clean.clean[:32], error[:32]])
    edges = {"l_trans_bandwidth": 0.2, "h_trans_bandwidth": 0.2, "verbose": "error"}
    both = mne.filter.filter_data(both - both.mean(axis=1, keepdims=True), 256, 2, 40, **edges)
    expected = 10 * np.log10(both[0].var() / both[1].var())
    assert score(clean, at_rest(raw)).signal_to_error_db() == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("highpass_hz", [0.1, 1.0])
def test_filters_outside_the_band_and_resampling_cost_next_to_nothing(clean, highpass_hz):
    raw = clean.truth.copy().filter(highpass_hz, 45, verbose="error").resample(200, verbose="error")
    assert score(clean, at_rest(raw)).signal_to_error_db() > 35


def test_an_error_at_the_edge_of_an_epoch_counts_like_one_in_its_middle(clean):
    outcome = at_rest(clean.truth)
    burst = 1e-5 * np.sin(2 * np.pi * np.arange(52) / 13)
    outcome.data[0, 0, :52] += burst
    outcome.data[1, 0, 230:282] += burst
    errors = score(clean, outcome).error_uv2
    assert errors[0] == pytest.approx(errors[1], rel=0.1)


def test_a_subset_counts_only_its_own_kept_epochs(clean):
    outcome = at_rest(clean.truth, drop=[0])
    outcome.data[:9] *= 0.9
    outcome.data[9:] *= 0.99
    result = score(clean, outcome)
    assert result.signal_to_error_db(range(10)) == pytest.approx(20, abs=0.01)
    assert result.signal_to_error_db(range(10, 30)) == pytest.approx(40, abs=0.01)
    assert result.epochs_kept == Share(count=29, total=30)


def test_a_bad_epoch_has_movement_or_muscle_on_over_a_quarter_of_the_channels(clean):
    artefacts = [
        planted(clean, "movement", 9, 1.5, 4.0),
        planted(clean, "muscle", 8, 6.0, 7.0),
        planted(clean, "blink", 32, 8.0, 9.0),
        planted(clean, "muscle", 32, 10.5, 11.0),
    ]
    is_bad = replace(clean, planted=artefacts).bad_epochs(ONSETS_S, 2)
    assert np.flatnonzero(is_bad).tolist() == [0, 1, 5]


def test_a_bad_epoch_is_found_if_rejected_or_repaired_to_within_3_db(clean):
    simulation = replace(clean, planted=[planted(clean, "movement", 32, 0, 6)])
    outcome = at_rest(clean.truth, drop=[0, 20])
    error = 1e-6 * np.random.default_rng(0).normal(size=outcome.data.shape[1:])
    outcome.data[:] += error * 10 ** (np.r_[2.9, 3.1, np.zeros(26)] / 20)[:, None, None]
    result = score(simulation, outcome)
    assert result.bad_epochs_found == Share(count=2, total=3)
    assert result.good_epochs_kept == Share(count=26, total=27)
    assert result.wrong_epochs == (2, 20)


def test_channels_are_counted_against_the_planted_faults(clean):
    first, second, third, fourth = clean.layout.names[:4]
    faults = [planted(clean, "bridged", 2, 0, 60), planted(clean, "pop", 3, 0, 1)]
    simulation = replace(clean, planted=faults, already_bad=(fourth,))
    result = score(simulation, at_rest(clean.truth, rejected=[first, third, fourth]))
    assert result.bad_channels_found == Share(count=1, total=2)
    assert result.good_channels_kept == Share(count=28, total=29)
    assert result.missed_channels == {second: "bridged"}
    assert set(result.wrong_channels) == {second, third}


def test_losing_a_fifth_of_the_erp_is_an_amplitude_error_of_that_much(clean):
    events, _ = mne.events_from_annotations(clean.truth, verbose="error")
    epochs = mne.Epochs(clean.truth, events, tmin=-0.2, tmax=0.8, preload=True, verbose="error")
    outcome = Outcome.of_epochs(epochs.apply_function(lambda x: 0.8 * x), events[:, 0] / 256)
    assert score(clean, outcome).erp_amplitude_error == pytest.approx(-0.2, abs=1e-4)
    assert score(clean, at_rest(clean.truth)).erp_amplitude_error is None


def test_a_run_is_scored_at_its_own_rate_with_its_overrides(clean):
    recipe = recipe_of("resample\nsfreq_hz = 200", "interpolate_channels")
    run = eegret.run(eegret.read(clean.raw), recipe, events=["stimulus"])
    untouched = score(clean, Outcome.of(eegret.clean(run)))
    assert untouched.signal_to_error_db() > 35
    assert abs(untouched.erp_amplitude_error) < 0.01
    overrides = [{"kind": "channel", "target": "T7", "verdict": "reject"}]
    overrides += [{"kind": "epoch", "target": "3", "verdict": "reject"}]
    result = score(clean, Outcome.of(eegret.clean(run, overrides)))
    assert result.good_channels_kept == Share(count=31, total=32)
    assert 3 not in result.kept
    assert result.signal_to_error_db() < 30


def test_epochs_that_lack_a_channel_or_lie_elsewhere_are_refused(clean):
    with pytest.raises(SimulationError, match="lack Cz"):
        score(clean, at_rest(clean.truth.copy().drop_channels("Cz")))
    with pytest.raises(SimulationError, match="outside the simulation"):
        score(clean, replace(at_rest(clean.truth), onsets_s=ONSETS_S + 1))
