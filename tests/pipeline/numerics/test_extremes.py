import numpy as np
import pytest
from scipy.signal import periodogram, windows

from eegret.numerics.extremes import burst_share, log_relative_variance, multitaper_db
from eegret.numerics.segments import amplitude_limits, find_bad_segments


def noise(*shape):
    return 10e-6 * np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("tail", [0, 0.0005, 0.01, 0.4])
def test_limits_from_blocks_are_numpys_quantiles_of_the_whole(tail):
    signal = noise(3, 9001) + 0.01
    blocks = np.split(signal, [2, 5000, 5003], axis=1)
    limits = amplitude_limits(blocks, 9001, floor_v=0, tail=tail)
    expected = np.quantile(signal, [tail, 1 - tail], axis=1) - signal.mean(axis=1)
    np.testing.assert_allclose([limits.low, limits.high], expected, atol=1e-15)


@pytest.mark.parametrize(("n_channels", "expected"), [(3, []), (4, [(2980, 3036)])])
def test_a_segment_takes_a_quarter_of_the_channels_and_is_widened_twice(n_channels, expected):
    signal = noise(18, 6000) + 0.01
    for row in range(n_channels):
        signal[row, [3000, 3015]] += (-1) ** row * 200e-6
    assert find_bad_segments(signal, 100) == expected


def test_only_the_floor_keeps_clean_data_from_being_marked():
    assert find_bad_segments(noise(8, 30000), 100) == []
    assert find_bad_segments(noise(8, 30000), 100, floor_v=0)


def test_variance_counts_from_the_median_of_the_kept_and_none_is_lowest():
    variances = np.array([1, 2, 4, 0, 900, 900]) * 1e-10
    values = log_relative_variance(variances, np.arange(6) < 3)
    np.testing.assert_allclose(values[:3], np.log([0.5, 1, 2]))
    assert -np.inf < values[3] < -20


def test_the_multitaper_spectrum_is_the_mean_of_seven_periodograms():
    epochs = noise(2, 3, 200)
    tapers, weights = windows.dpss(200, 4, 7, sym=False, return_ratios=True)
    power = np.average([periodogram(epochs, 100, t)[1] for t in tapers], axis=0, weights=weights)
    np.testing.assert_allclose(multitaper_db(epochs, 100), 10 * np.log10(1e12 * power), atol=0.05)


def test_the_burst_share_is_of_variance():
    variances = np.ones((100, 3)) * [1, 1, 0]
    variances[:2, 1] = 147
    np.testing.assert_allclose(burst_share(variances), [0, 0.75, 0])
