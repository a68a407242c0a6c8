"""Inpainting, outlier detection and the robust reference, after the figures of their paper."""

import numpy as np
import pytest
from meegkit.sns import sns
from numpy.testing import assert_allclose, assert_array_equal

from eegret.numerics.inpainting import find_outliers, inpaint
from eegret.numerics.masks import robust_rereference


def mixed_sines(seed):
    """50 channels of rank 10, and a mask with one glitch of 0.2 s in each."""
    rng = np.random.default_rng(seed)
    sines = np.sin(2 * np.pi * np.outer(0.3 * np.arange(1, 11), np.arange(1000) / 100))
    since = np.arange(1000) - rng.integers(0, 980, (50, 1))
    return rng.normal(size=(50, 10)) @ sines, (since < 0) | (since >= 20)


def noisy_mixture(n_channels=9, n_samples=400):
    rng = np.random.default_rng(0)
    mixed = rng.normal(size=(n_channels, 4)) @ rng.normal(size=(4, n_samples))
    return mixed + 0.3 * rng.normal(size=mixed.shape) + rng.normal(0, 5, (n_channels, 1))


def by_the_rule(signal, valid, channel, time, n_predictors, positions):
    """One sample's prediction, fitted from the samples with nothing shared or saved."""

    def remoteness(other):
        if positions is not None:
            return np.linalg.norm(positions[other] - positions[channel])
        pair = [channel, other]
        return -abs(np.corrcoef(signal[pair][:, valid[pair].all(axis=0)])[0, 1])

    others = [other for other in np.flatnonzero(valid[:, time]) if other != channel]
    chosen = sorted(others, key=remoteness)[:n_predictors]
    training = valid[[channel, *chosen]].all(axis=0)
    design = np.vstack([signal[chosen], np.ones(signal.shape[1])]).T
    return design[time] @ np.linalg.lstsq(design[training], signal[channel, training])[0]


def test_glitches_under_a_true_mask_are_inpainted_exactly():
    truth, valid = mixed_sines(0)
    signal = truth + 20 * ~valid
    result = inpaint(signal, valid)
    assert np.abs(result.signal - truth).max() < 1e-8
    assert_array_equal(result.signal[valid], signal[valid])
    assert not result.left.any()


@pytest.mark.parametrize("by_distance", [False, True])
@pytest.mark.parametrize("n_predictors", [3, 8])
def test_inpainting_equals_a_fit_for_each_sample(by_distance, n_predictors):
    rng, signal = np.random.default_rng(1), noisy_mixture()
    valid = rng.uniform(size=signal.shape) > 0.03
    valid[:7, 100] = False
    positions = rng.normal(size=(9, 3)) if by_distance else None
    expected = [
        by_the_rule(signal, valid, *place, n_predictors, positions) for place in np.argwhere(~valid)
    ]
    signal[~valid] = np.nan
    result = inpaint(signal, np.ones(400), n_predictors=n_predictors, positions=positions)
    assert_allclose(result.signal[~valid], expected, atol=1e-10)


def test_what_cannot_be_inpainted_is_left_and_reported():
    signal, valid = noisy_mixture(), np.ones((9, 400), dtype=bool)
    valid[:, 50] = valid[0] = False
    result = inpaint(signal, valid)
    assert_array_equal(result.left, ~valid)
    assert_array_equal(result.signal, signal)


def test_the_shortcut_bridges_only_rare_sets_of_predictors():
    signal, valid = noisy_mixture(), np.ones((9, 400), dtype=bool)
    valid[0, 10] = valid[1, 10] = valid[0, 200:220] = valid[1, 200:220] = valid[2, 10] = False
    exact, quick = (inpaint(signal, valid, rare_samples=n).signal for n in (0, 2))
    assert_allclose(quick[:3, 10], signal[:3, [9, 11]].mean(axis=1))
    assert_allclose(quick[:, 11:], exact[:, 11:])


def test_the_prediction_agrees_with_sensor_noise_suppression():
    signal = noisy_mixture(20)
    signal -= signal.mean(axis=1, keepdims=True)
    expected, _ = sns(signal.T, n_neighbors=10)
    assert_allclose(find_outliers(signal, max_passes=1).prediction, expected.T, atol=1e-10)


@pytest.mark.parametrize(("threshold", "seed"), [(1, 0), (0.5, 0)])
def test_glitches_are_found_without_a_mask(threshold, seed):
    truth, valid = mixed_sines(seed)
    signal = truth + np.random.default_rng(seed).uniform(5, 20, (50, 1)) * ~valid
    found = find_outliers(signal, threshold=threshold)
    assert not found.mask[~valid].any()
    assert found.score < 0.01
    error = inpaint(signal, found.mask).signal - truth
    assert np.linalg.norm(error) < 0.01 * np.linalg.norm(truth)


def test_a_sample_returns_unless_it_is_missing():
    signal, _ = mixed_sines(0)
    signal[3, 7] = np.nan
    first_guess = np.ones(signal.shape)
    first_guess[5, 100:200] = 0
    found = find_outliers(signal, first_guess)
    assert found.converged
    assert np.argwhere(~found.mask).tolist() == [[3, 7]]


def test_a_masked_glitch_stays_out_of_the_reference():
    signal, valid = noisy_mixture(128), np.ones((128, 400), dtype=bool)
    valid[5, 100:120] = False
    small, large = (signal - size * ~valid for size in (1, 1000))
    assert_allclose((large - signal).mean(axis=0)[100:120], -7.8125)
    references = [robust_rereference(glitched, valid).reference for glitched in (small, large)]
    assert_array_equal(*references)
    assert_allclose(references[0], np.average(signal, axis=0, weights=valid))


def test_the_reference_takes_graded_weights_and_reports_where_none_is_valid():
    result = robust_rereference(np.array([[1.0, 1], [4, 4]]), np.array([[1, 0], [0.5, 0]]))
    assert_allclose(result.signal, [[-1, 1], [2, 4]])
    assert result.left.tolist() == [False, True]
