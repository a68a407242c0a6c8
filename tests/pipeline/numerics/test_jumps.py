"""Step and ringing removal against planted faults and meegkit."""

import numpy as np
import pytest
from meegkit.detrend import reduce_ringing
from meegkit.utils.sig import stmcb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, lfilter

from eegret.numerics.jumps import remove_steps
from eegret.numerics.ringing import remove_ringing, steiglitz_mcbride

SAMPLES = np.arange(5000)
STAIRS = 50 * (SAMPLES >= 1000) - 80 * (SAMPLES >= 2500) + 30 * (SAMPLES >= 4000)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def ringing(n_samples, at):
    return 1000 * lfilter(*butter(6, 0.25), np.arange(n_samples) == at)


def decibels_down(artefact, left):
    return 10 * np.log10(np.sum(artefact**2) / np.sum(left**2, axis=-1))


def test_steps_are_found_exactly_and_none_in_noise():
    truth = 7 + noise(3, 5000)
    truth[2] = 0.1
    result = remove_steps(truth + np.outer([1, 0, 0], STAIRS))
    assert result.steps == [[1000, 2500, 4000], [], []]
    assert np.abs(result.signal[0] - truth[0]).max() < 0.15
    assert_array_equal(result.signal[1:], truth[1:])


def test_a_masked_glitch_is_no_step_and_shifts_no_plateau():
    truth, glitch = noise(1, 5000), (SAMPLES >= 1500) & (SAMPLES < 1700)
    signal = truth + STAIRS + 500 * glitch
    result = remove_steps(signal, ~glitch)
    assert 1500 in remove_steps(signal).steps[0]
    assert result.steps == [[1000, 2500, 4000]]
    assert np.abs(result.signal - truth - 500 * glitch).max() < 0.15


def test_a_step_inside_the_guard_hides_no_other():
    signal = noise(1, 5000) + 300 * (SAMPLES >= 50) + 20 * (SAMPLES >= 3000)
    assert remove_steps(signal).steps == [[100, 3000]]


def test_a_split_that_fails_between_its_own_plateaus_is_dropped():
    # The first split falls in the middle, which is nothing beside the rough signal around it.
    signal = np.repeat([0.0, 6, 14, 20], [800, 200, 200, 800])[None]
    signal[0, 800:1200] += 15 * (-1) ** np.arange(400)
    assert remove_steps(signal, max_depth=1).steps == [[1000]]
    assert 1000 not in remove_steps(signal).steps[0]


def test_drift_is_read_as_steps_unless_they_must_be_abrupt():
    truth = noise(1, 5000) + SAMPLES / 50
    assert len(remove_steps(truth).steps[0]) > 20
    result = remove_steps(truth + STAIRS, min_jump=20)
    assert result.steps == [[1000, 2500, 4000]]
    # Each jump takes along the drift over one guard, which is 2.
    assert np.abs(result.signal - truth).max() < 7


def test_ringing_falls_by_30_db_as_in_meegkit():
    artefact, truth = ringing(1000, 500), noise(20, 1000)
    result = remove_ringing(truth + artefact, [500])
    assert decibels_down(artefact, result.signal - truth).min() > 30
    assert_array_equal(result.signal[:, :500], truth[:, :500])
    expected = reduce_ringing((truth + artefact)[:3].T, np.array([500]), order=8).T
    assert decibels_down(artefact, result.signal[:3] - expected).min() > 30


def test_the_filter_model_agrees_with_meegkit():
    response = np.pad(ringing(100, 0) + noise(100), (0, 100))
    expected = lfilter(*stmcb(response, q=8, p=8, niter=5), np.arange(200) == 0)
    assert_allclose(steiglitz_mcbride(response, order=8), expected, atol=0.5)


def test_events_that_cannot_be_modelled_are_reported():
    signal = 1e-6 * (noise(3, 1000) + np.outer([1, 1, 0], ringing(1000, 500)))
    signal[1, 520] = np.nan
    result = remove_ringing(signal, [[5, 500, 950], [500], [500]], min_peak=10e-6)
    assert result.removed == [(0, 500)]
    assert result.skipped == [(0, 5), (0, 950), (1, 500)]
    assert_array_equal(result.signal[1:], signal[1:])


def test_lists_of_events_must_match_the_channels():
    with pytest.raises(ValueError, match="each of the 3 channels"):
        remove_ringing(noise(3, 1000), [[500], [600]])
