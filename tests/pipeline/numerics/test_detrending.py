"""Robust detrending against meegkit, and the figures of de Cheveigné & Arzounian (2018)."""

from functools import partial

import numpy as np
import pytest
from meegkit.detrend import detrend
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, lfilter

from eegret.numerics.detrending import mains_basis, robust_detrend

U = np.linspace(-1, 1, 5000)
CUBIC = 100 * (U**3 + U**2 / 2 - U)


def rms(values):
    return np.sqrt(np.mean(values**2))


def glitched(length, seed=0):
    """Unit noise on a cubic with a glitch, and where the glitch is not."""
    outside = np.ones(len(U), dtype=bool)
    outside[2000 : 2000 + length] = False
    return (CUBIC + np.random.default_rng(seed).normal(size=len(U)) + 200 * ~outside)[None], outside


def test_a_glitch_does_not_pull_the_trend():
    signal, outside = glitched(100)
    robust, plain = robust_detrend(signal), robust_detrend(signal, max_fits=1)
    assert rms((robust.trend[0] - CUBIC)[outside]) < 0.2
    assert rms((plain.trend[0] - CUBIC)[outside]) > 5
    assert not robust.mask[0, ~outside].any()
    assert_allclose(robust.signal + robust.trend, signal)
    assert robust.score[0] == pytest.approx(1 / np.mean(signal[0, outside] ** 2), rel=0.1)


def test_a_masked_pulse_keeps_its_height_and_a_flat_baseline():
    rng, sfreq = np.random.default_rng(0), 200
    times = np.arange(-1, 2, 1 / sfreq)
    during = (times >= 0) & (times < 0.5)
    eeg = lfilter([4], [1, -0.9], rng.normal(size=(200, len(times))))
    drift = rng.normal(0, 300, (200, 1)) + rng.normal(10, 30, (200, 1)) * times
    average = (eeg + drift + 20 * during).mean(axis=0, keepdims=True)

    def errors(result):
        return abs(result[0, during].mean() / 20 - 1), rms(result[0, ~during])

    masked = errors(robust_detrend(average, ~during, order=1).signal)
    unmasked = errors(robust_detrend(average, order=1, max_fits=1).signal)
    filtered = errors(lfilter(*butter(2, 0.3, "high", fs=sfreq), average - average[0, 0]))
    assert masked[0] < 0.05
    assert masked[1] < 1
    assert np.all(np.array([unmasked, filtered]) > 3 * np.array(masked))


def test_the_mains_is_fitted_past_a_glitch():
    times = np.arange(1000) / 500
    slow, glitch = np.sin(2 * np.pi * times), (times >= 0.6) & (times < 0.61)
    signal = (slow + np.sin(2 * np.pi * 50 * times) + 100 * glitch)[None]
    basis = mains_basis(1000, sfreq=500, lines_hz=[50])
    robust, plain = (robust_detrend(signal, basis=basis, max_fits=n).signal[0] for n in (4, 1))
    assert np.abs(robust - slow)[~glitch].max() < 0.01
    assert np.abs(plain - slow)[~glitch].max() > 1


def test_windows_follow_a_wandering_mains_and_can_keep_the_level():
    times = np.arange(10_000) / 500
    slow = 30 + np.sin(2 * np.pi * 0.1 * times)
    signal = (slow + np.sin(2 * np.pi * 50.04 * times))[None]
    basis = partial(mains_basis, sfreq=500, lines_hz=[50])
    windowed, whole = (
        robust_detrend(signal, basis=basis, window_samples=window, keep_level=True).signal[0]
        for window in (1000, None)
    )
    assert rms(windowed - slow) < 0.1
    assert rms(whole - slow) > 0.5


@pytest.mark.parametrize(
    ("basis", "order"), [("polynomials", 3), ("polynomials", 10), ("sinusoids", 4)]
)
def test_one_channel_agrees_with_meegkit(basis, order):
    signal, _ = glitched(100)
    expected, mask, _ = detrend(signal.T, order, basis=basis)
    result = robust_detrend(signal, basis=basis, order=order)
    assert_allclose(result.signal, expected.T, atol=1e-8)
    assert_array_equal(result.mask, mask.T)


def test_a_high_order_is_not_lost():
    trend = np.polynomial.legendre.Legendre.basis(30)(U)
    assert np.abs(robust_detrend(trend[None], order=30).signal).max() < 1e-9


def test_graded_weights_give_weighted_least_squares():
    signal, _ = glitched(100)
    weights = np.random.default_rng(1).uniform(size=len(U))
    expected = np.polyval(np.polyfit(U, signal[0], 5, w=np.sqrt(weights)), U)
    assert_allclose(
        robust_detrend(signal, weights, order=5, max_fits=1).trend[0], expected, 0, 1e-9
    )


def test_a_long_glitch_needs_a_lower_threshold_or_a_mask():
    def error(length, masked=False, **settings):
        signal, outside = glitched(length)
        trend = robust_detrend(signal, outside if masked else None, **settings).trend[0]
        return rms((trend - CUBIC)[outside])

    assert error(250) < 0.2
    assert error(500) > 5
    assert error(500, threshold=2) < 0.3
    assert error(1500, masked=True) < 0.2


def test_windows_follow_a_drift_that_one_polynomial_cannot():
    drift = 50 * np.sin(2 * np.pi * np.arange(20_000) / 2500)
    signal = drift + np.random.default_rng(0).normal(size=(2, 20_000))
    signal[0, 7000:7040] += 300
    assert rms(robust_detrend(signal, order=5, window_samples=1000).trend - drift) < 0.15
    assert rms(robust_detrend(signal, order=5).trend - drift) > 30


@pytest.mark.parametrize("window", [None, 1000])
def test_missing_samples_are_masked_and_an_empty_channel_is_left(window):
    signal = np.tile(CUBIC, (2, 1))
    signal[0, 1000:2500] = np.nan
    with pytest.warns(RuntimeWarning, match=r"Channels \[1\]"):
        result = robust_detrend(signal, np.outer([1, 0], U < 2), order=3, window_samples=window)
    assert np.nanmax(np.abs(result.signal[0])) < 1e-6
    assert not result.mask[0, 1000:2500].any()
    assert_array_equal(result.signal[1], CUBIC)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"mask": np.ones(7)}, "mask must have the shape"),
        ({"mask": np.full(5000, 2.0)}, "weights from 0"),
        ({"basis": np.ones((5000, 2))}, "basis must be"),
        ({"basis": "splines"}, "basis must be"),
        ({"threshold": 0}, "threshold above 0"),
    ],
)
def test_a_wrong_argument_is_named(settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        robust_detrend(CUBIC[None], **settings)
