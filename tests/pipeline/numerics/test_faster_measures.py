import mne
import numpy as np
import pytest
from mne_faster import faster as oracle
from scipy import stats

from eegret.numerics.faster import (
    fewest_items,
    fit_norm,
    hurst_exponent,
    mean_correlation,
    median_step,
    pooled_hurst_exponent,
    spectral_slope,
)
from eegret.numerics.mahalanobis import robust_distances
from eegret.numerics.participants import find_outlying_participants
from eegret.numerics.tapeeg import peeled_outliers, power_shares, select_segments


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_z_scores_use_the_sample_sd_along_the_last_axis(rng):
    values = rng.normal(size=(3, 20))
    np.testing.assert_allclose(fit_norm(values).z(values), stats.zscore(values, axis=1, ddof=1))


def test_equal_and_undefined_values_have_a_z_score_of_zero():
    equal, holed = np.full(12, 0.1), np.array([1, 2, 3, np.nan])
    assert not fit_norm(equal).z(equal).any()
    assert fit_norm(holed).z(holed).tolist() == [-1, 0, 1, 0]


def test_an_item_outside_the_norm_is_scored_without_moving_it():
    values = np.array([1.0, 2, 3, 100])
    assert fit_norm(values, values < 10).z(values).tolist() == [-1, 0, 1, 98]


@pytest.mark.parametrize("z_limit", [2, 2.5, 3, 4])
def test_the_fewest_items_is_where_a_lone_outlier_first_passes_the_limit(z_limit):
    def z_of_lone_outlier(n):
        return stats.zscore(np.eye(n)[0], ddof=1)[0]

    n = fewest_items(z_limit)
    assert z_of_lone_outlier(n - 1) <= z_limit < z_of_lone_outlier(n)


def test_the_offset_correction_agrees_with_mne_faster(rng):
    places = rng.normal(size=(30, 3))
    info = mne.create_info(30, 100, "eeg")
    for channel, place in zip(info["chs"], places, strict=True):
        channel["loc"][:6] = [*place, 0, 0, 1]
    angles = np.arccos(places[:, 2] / np.linalg.norm(places, axis=1))
    values = 5 * angles**2 + rng.normal(size=30)
    residuals = oracle._distance_correction(info, range(30), values)
    z = fit_norm(values, angles=angles).z(values)
    np.testing.assert_allclose(z, stats.zscore(residuals, ddof=1))


def test_scads_measures_the_spread_around_the_median():
    norm = fit_norm(np.array([0.0, 1, 8]), around_median=True)
    assert (norm.expected[0], norm.spread[0]) == pytest.approx((1, np.sqrt(50 / 3)))


def test_the_mean_correlation_is_absolute_and_leaves_out_rejected_channels():
    r = np.array([[1, -0.8, 0.2], [-0.8, 1, 0.4], [0.2, 0.4, 1]])
    assert mean_correlation(r, np.array([True, True, False])) == pytest.approx([0.8, 0.8, 0.3])


def test_the_hurst_exponent_agrees_with_mne_faster_and_with_theory(rng):
    noise = rng.normal(size=100_000)
    signal = np.array([noise, noise.cumsum()])
    np.testing.assert_allclose(hurst_exponent(signal), oracle.hurst(signal), atol=1e-4)
    np.testing.assert_allclose(hurst_exponent(signal), [0, 0.5], atol=0.01)
    assert np.isnan(hurst_exponent(np.ones(10)))


def test_the_pooled_hurst_exponent_ignores_the_joins_between_parts(rng):
    walk = rng.normal(size=(1, 50_000)).cumsum(axis=1)
    parts = [walk[:, :20_000], walk[:, 20_000:20_002], walk[:, 20_002:] + 1e6]
    assert pooled_hurst_exponent(parts) == pytest.approx(hurst_exponent(walk), abs=1e-3)


def test_the_median_step_is_absolute():
    assert median_step(np.array([0.0, 2, 0, 2, 0, 100])) == 2


def test_the_spectral_slope_finds_a_planted_slope_and_needs_two_bins(rng):
    gains = 10 ** (np.outer([0, -0.5], np.fft.rfftfreq(512, 1 / 256) - 95).clip(-20, 20) / 20)
    epochs = np.fft.irfft(np.fft.rfft(rng.normal(size=(1000, 2, 512))) * gains)
    slope = spectral_slope([epochs[:300], epochs[300:]], 256, band_hz=(93.75, 96.25))
    assert slope == pytest.approx([0, -0.5], abs=0.12)
    assert spectral_slope([epochs], 256, band_hz=(94.5, 95.5)) is None


@pytest.mark.parametrize("measure", ["range", "variance", "shift", "eog"])
def test_each_measure_of_participants_finds_its_own_fault(rng, measure):
    erps, eog = rng.uniform(-1, 1, (2, 20, 8, 200))
    match measure:
        case "range":
            erps[7, :, 50] = 1.5
        case "variance":
            erps[7] = np.resize([-0.99, 0.99], 200)
        case "shift":
            erps[7] += np.resize([-1, 1], (8, 1))  # Signed shifts would cancel.
        case "eog":
            eog[7, 0, 50] = -3
    scores = find_outlying_participants(erps, eog)
    assert [name for name, z in scores.z_scores.items() if abs(z[7]) > 3] == [measure]
    assert np.flatnonzero(scores.rejected).tolist() == [7]


def test_participants_values_are_in_the_erps_unit_and_too_few_give_a_warning():
    erps = np.array([[[0.0, 2]], [[2, 8]]])
    with pytest.warns(UserWarning, match="That takes 11"):
        scores = find_outlying_participants(erps)
    values = {name: v.tolist() for name, v in scores.values.items()}
    assert values == {"range": [2, 6], "variance": [1, 9], "shift": [2, 2]}


@pytest.mark.parametrize(
    ("erps", "eog", "message"),
    [
        (np.ones((12, 5)), None, "erps must have shape"),
        (np.ones((12, 2, 5)), np.ones((11, 1, 5)), "the 12 participants"),
        (np.full((12, 2, 5), np.nan), None, "participant 0"),
    ],
)
def test_bad_erps_are_refused(erps, eog, message):
    with pytest.raises(ValueError, match=message):
        find_outlying_participants(erps, eog)


def test_robust_distances_find_items_that_are_ordinary_in_each_measure_alone(rng):
    measures = rng.normal(size=(60, 1)) + 0.1 * rng.normal(size=(60, 3))
    measures[:8] = [1, -1, 0] + 0.1 * rng.normal(size=(8, 3))
    distances = robust_distances(measures, np.ones(60, dtype=bool))
    assert distances[:8].min() > 1.5 * distances[8:].max()
    assert robust_distances(measures[:, [0, 1, 1]], np.ones(60, dtype=bool)) is None


def test_power_shares_are_relative_to_the_power_up_to_40_hz():
    times = np.arange(1000) / 250
    waves = {1.25: 1, 10: 2, 20: 1, 60: 3}
    signal = sum(size * np.cos(2 * np.pi * hz * times) for hz, size in waves.items()) + 50 * times
    assert power_shares(signal, 250) == pytest.approx((9 / 6, 1 / 6, 1 / 6), rel=0.02)
    assert power_shares(np.zeros(1000), 250) == (0, 0, 0)


def test_a_large_outlier_does_not_mask_a_smaller_one(rng):
    values = np.array([1000, 30, *rng.normal(size=30)])
    assert np.flatnonzero(peeled_outliers(values, np.ones(32, dtype=bool))).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("total", "chosen"),
    [
        (4, [*range(20, 25)]),
        (8, [*range(5, 10), *range(20, 25)]),
        (16, [*range(10), *range(20, 25), *range(14, 18)]),
        (99, [*range(10), *range(11, 13), *range(14, 18), *range(20, 25)]),
    ],
)
def test_long_clean_stretches_are_chosen_before_short_ones(total, chosen):
    badness = np.concatenate([np.linspace(0.2, 0.1, 10), np.zeros(15)])
    stretches = [(0, 10), (11, 13), (14, 18), (20, 25)]
    mask = select_segments(stretches, badness, total=total, shortest=5)
    assert np.flatnonzero(mask).tolist() == sorted(chosen)
