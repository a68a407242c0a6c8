import numpy as np

from eegret.numerics.gating import band_shares, split_bands
from eegret.numerics.predictability import find_glitches, fit_usual, precision


def mixed(n_channels=16, n_samples=8000):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(n_channels, 5)) @ rng.normal(size=(5, n_samples))
    return shared + 0.1 * rng.normal(size=shared.shape)


def test_the_precision_gives_the_regression_whose_weights_sum_to_one():
    signal = mixed()
    differences = signal[:-1] - signal[-1]
    weights = np.linalg.lstsq(differences[1:].T, differences[0])[0]
    matrix = precision(signal @ signal.T / signal.shape[1], noise=0)
    error = matrix[0] @ (signal + np.sin(np.arange(8000))) / matrix[0, 0]
    np.testing.assert_allclose(error, differences[0] - weights @ differences[1:], atol=1e-9)


def test_glitches_are_laid_on_their_own_channels_and_a_crowd_is_told_apart():
    bins = mixed().reshape(16, -1, 32).astype(np.float32)
    noise = np.random.default_rng(1).normal(size=(16, 32))
    planted = np.zeros(bins.shape[:2], dtype=bool)
    for number, rows in {10: [3], 20: [3, 4, 9], 30: range(16)}.items():
        bins[rows, number] += 10 * noise[rows]
        planted[rows, number] = True
    usual = fit_usual(bins, near_eyes=np.arange(16) < 2)
    excess, crowded = find_glitches(bins, usual, ratio=6, min_size=0.25, most=5)
    assert np.flatnonzero(crowded).tolist() == [30]
    np.testing.assert_array_equal((excess > 0)[:, ~crowded], planted[:, ~crowded])


def test_the_bands_sum_to_the_signal_and_each_holds_its_octave():
    signal = mixed(2, 1000)
    np.testing.assert_allclose(split_bands(signal, 160).sum(axis=0), signal, atol=1e-12)
    hz = np.array([0.5, 3, 6, 11, 22, 60])
    tones = np.sqrt(2) * np.sin(2 * np.pi * hz[:, None] * np.arange(2560) / 256)
    powers = np.mean(split_bands(tones, 256)[..., 256:-256] ** 2, axis=-1)
    assert powers.argmax(axis=0).tolist() == list(range(6))
    np.testing.assert_allclose(powers, band_shares(hz, 256), atol=1e-6)
