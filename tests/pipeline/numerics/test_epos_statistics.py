import numpy as np
import pytest
from scipy import signal, stats
from sklearn.mixture import GaussianMixture

from eegret.numerics import adjust, sasica
from eegret.numerics.improbability import (
    Histograms,
    epoch_scores,
    excess_kurtosis,
    improbability,
    largest_spectral_z,
    variance_and_kurtosis,
    welch_db,
    z_scores,
)
from eegret.numerics.sphere import unflatten


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_improbability_sums_the_surprise_of_each_samples_bin():
    # 0 and 0.0005 share the first of the bins, and a constant surprises nobody.
    rows = np.array([[0, 0.0005, 0.5, 1], [0, 0.002, 0.5, 1], [7, 7, 7, 7]])
    expected = [2 * np.log(2) + 2 * np.log(4), 4 * np.log(4), 0]
    np.testing.assert_allclose(improbability(rows), expected)


def test_statistics_of_a_signal_in_parts_are_those_of_the_whole(rng):
    whole = 1e-5 * rng.laplace(size=(3, 5000)) + 0.03
    parts = np.array_split(whole, 7, axis=1)
    histograms = Histograms.of(lambda: parts)
    np.testing.assert_allclose(histograms.own_improbability(), improbability(whole))
    np.testing.assert_allclose(sum(map(histograms.improbability, parts)), improbability(whole))
    variance, kurtosis = variance_and_kurtosis(parts)
    np.testing.assert_allclose(variance, whole.var(axis=1))
    np.testing.assert_allclose(kurtosis, stats.kurtosis(whole, axis=1))
    np.testing.assert_allclose(excess_kurtosis(whole), kurtosis)


def test_the_trimmed_z_score_uses_ranks_k_to_n_minus_k():
    values = np.arange(1.0, 26) ** 2
    middle = np.arange(3.0, 23) ** 2
    expected = (values - middle.mean()) / middle.std(ddof=1)
    np.testing.assert_allclose(z_scores(values, trim=0.1), expected)


def test_the_channel_tests_raise_their_known_shares_of_false_alarms(rng):
    trimmed = np.abs(z_scores(rng.normal(size=(64, 4000)), trim=0.1))
    assert np.mean(trimmed > 3.29) == pytest.approx(0.021, abs=0.002)
    spectral = np.array([largest_spectral_z(rng.normal(size=(64, 125))) for _ in range(400)])
    assert np.mean(spectral > 3.29) == pytest.approx(0.035, abs=0.004)


@pytest.mark.parametrize("sfreq", [128, 125])
def test_the_spectrum_is_scipys_welch(rng, sfreq):
    whole = rng.normal(size=(3, 10 * sfreq)) + 1000
    windows = whole.reshape(3, 10, sfreq)
    _, expected = signal.welch(whole, sfreq, np.hamming(sfreq), noverlap=0)
    found = welch_db([windows[:, :3], windows[:, 3:]], sfreq)
    np.testing.assert_allclose(found[:, 1:], 10 * np.log10(expected[:, 1:]), atol=1e-9)


@pytest.mark.parametrize(("cut", "peak", "seen"), [(50, 40, True), (50, 41, False), (11, 90, True)])
def test_the_spectral_test_stops_ten_bins_before_a_filters_cut(rng, cut, peak, seen):
    spectra = rng.uniform(-1, 1, (40, 100))
    spectra[:, cut - 1 :] -= 40
    spectra[0, peak - 1] += 20
    assert (largest_spectral_z(spectra)[0] > 3.29) == seen


def test_the_papers_local_limit_rejects_half_of_clean_epochs_and_the_scripts_hardly_any(rng):
    epochs = rng.laplace(size=(100, 60, 600))
    scores = epoch_scores(lambda: epochs)
    assert np.mean(np.abs(scores.local_kurtosis) > 3.29) == pytest.approx(0.5, abs=0.1)
    assert np.abs(scores[:2]).max() < 20
    assert np.sum(np.abs(scores[2:]).max(axis=0) > 3.29) <= 2


def test_a_loud_component_is_locally_improbable_and_a_spike_globally_peaked(rng):
    epochs = rng.normal(size=(40, 5, 500))
    epochs[3, 2] *= 2
    epochs[7, 1, 100] = 30
    scores = epoch_scores(lambda: epochs)
    assert np.flatnonzero(scores.local_improbability > 3.29).tolist() == [3]
    assert np.flatnonzero(scores.global_kurtosis > 3.29).tolist() == [7]


def test_adjusts_spatial_features_on_a_constructed_map():
    azimuths = np.radians([-50, 50, 0, 150, -150, 90])
    directions = unflatten(np.column_stack([np.sin(azimuths), np.cos(azimuths)]))
    maps = np.array([[4.0, 4, 1, -1, -1, 1], [3, -3, 0, 1, -1, 4]]).T
    features = adjust.eye_features(maps, directions)
    np.testing.assert_allclose(features.sad, [2 / 6, 0], atol=1e-12)
    np.testing.assert_allclose(features.svd, [3 / 36, 7 / 36])
    np.testing.assert_allclose(features.sed, [0, 1], atol=1e-12)
    np.testing.assert_allclose(features.agreement, [1, -1])
    with pytest.raises(ValueError, match="left eye"):
        adjust.eye_features(maps[1:], directions[1:])


@pytest.mark.parametrize(("n", "mev"), [(100, 100 / 1.99), (101, 1)])
def test_adjust_drops_the_top_percent_of_over_100_epochs(n, mev):
    epochs = np.tile([1.0, -1.0], (n, 1, 5))
    epochs[4] *= 10
    kurtosis, variance = adjust.temporal_features([epochs[:30], epochs[30:]])
    assert (kurtosis[0], variance[0]) == pytest.approx((-2, mev))


def test_the_mixture_is_scikit_learns_and_the_threshold_is_where_it_is_undecided(rng):
    values = np.concatenate([rng.normal(0, 1, 50), rng.normal(4, 1.5, 12)])
    middle, reach = (values.max() + values.min()) / 2, np.ptp(values) / 2
    sides = values[values < middle - reach / 100], values[values > middle + reach / 100]
    oracle = GaussianMixture(
        2,
        weights_init=[len(side) / sum(map(len, sides)) for side in sides],
        means_init=[[side.mean()] for side in sides],
        precisions_init=[[[1 / side.var(ddof=1)]] for side in sides],
        reg_covar=0,
        tol=1e-15,
        max_iter=5000,
    ).fit(values[:, None])
    expected = [oracle.weights_, oracle.means_.ravel(), oracle.covariances_.ravel()]
    np.testing.assert_allclose(adjust.fit_mixture(values, tolerance=1e-10), expected, atol=1e-5)
    threshold = adjust.mixture_threshold(values)
    np.testing.assert_allclose(oracle.predict_proba([[threshold]]), 0.5, atol=0.002)


@pytest.mark.parametrize("values", [[0, 0.1, 0.3, 10], [0, 0, 10, 10], [5, 5, 5]])
def test_a_degenerate_mixture_gives_the_mid_range(values):
    assert adjust.mixture_threshold(np.array(values, dtype=float)) == 5


def test_sasicas_measures_on_constructed_components(rng):
    times = np.arange(200) / 200
    epochs = rng.normal(size=(64, 3, 200))
    epochs[:, 0] += 5 * np.sin(2 * np.pi * 5 * times)
    epochs[:, 1, 100:] += np.sin(2 * np.pi * 5 * times[100:])
    epochs[9, 2, 50] = 1e6
    batches = [epochs[:20], epochs[20:]]

    lagged = sasica.evoked_autocorrelation(batches, 4)
    assert lagged[[0, 2]] == pytest.approx([np.cos(2 * np.pi * 5 * 0.02), 0], abs=0.01)
    assert sasica.focal_trials(batches)[2] == pytest.approx(63 / 8)
    average = stats.zscore(epochs, axis=-1).mean(axis=0)
    ratio = sasica.evoked_ratio(batches, 100)
    np.testing.assert_allclose(ratio, average[:, 100:].std(axis=1) / average[:, :100].std(axis=1))
    assert ratio[1] > 4
    np.testing.assert_allclose(sasica.focal_map(-np.eye(16)), 15 / 4)
