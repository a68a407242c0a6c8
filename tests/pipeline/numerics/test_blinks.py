import numpy as np
import pytest
from scipy.signal import argrelextrema, filtfilt, firwin, lfilter
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture

from eegret.numerics.blinks import (
    find_blinks,
    find_waves,
    fit_two_gaussians,
    template_angles,
    two_means_cut,
)


def background(sfreq, seconds=600, seed=0):
    noise = np.random.default_rng(seed).normal(size=seconds * sfreq)
    slow = lfilter([1], [1, -np.exp(-2 * np.pi * 5 / sfreq)], noise)
    return 20e-6 * slow / slow.std()


def blinking(sfreq, seed=0):
    """Ten minutes with 100 blinks of CTAP's shape, and the start and stop of each."""
    rng, signal, blinks = np.random.default_rng(seed), background(sfreq, seed=seed), []
    for second in np.sort(rng.choice(np.arange(5, 595), 100, replace=False)):
        t = np.arange(round(rng.uniform(0.1, 0.3) * sfreq)) / sfreq
        shape = t * np.exp(-t / 0.15)
        blinks.append((second * sfreq, second * sfreq + len(t)))
        signal[slice(*blinks[-1])] += rng.uniform(300e-6, 400e-6) * shape / shape.max()
    return signal, np.array(blinks)


@pytest.mark.parametrize(
    ("rule", "sfreq", "sign"),
    [("em", 100, 1), ("em", 1024, -1), ("two_means", 100, -1), ("quantile", 100, 1)],
)
def test_all_100_planted_blinks_are_found_and_nothing_else(rule, sfreq, sign):
    signal, planted = blinking(sfreq)
    found = find_blinks(sign * signal + 0.02, sfreq, rule=rule)
    assert (len(found.peaks), found.sign) == (100, sign)
    assert np.all((planted[:, 0] <= found.peaks) & (found.peaks < planted[:, 1]))
    assert found.separation > 10


def test_a_stated_polarity_is_obeyed():
    found = find_blinks(blinking(100)[0], 100, polarity="negative")
    assert found.sign == -1
    assert found.separation < 5


@pytest.mark.parametrize("seed", range(5))
def test_the_classes_of_a_signal_without_blinks_do_not_separate(seed):
    assert find_blinks(background(128, seconds=120, seed=seed), 128).separation < 5


@pytest.mark.parametrize("signal", [np.full(5000, 0.01), background(100)[:150], np.zeros(1)])
def test_a_flat_or_tiny_signal_has_no_blinks(signal):
    found = find_blinks(signal, 100)
    assert (found.peaks.size, found.separation) == (0, 0)


def test_an_artefact_in_time_that_is_left_out_does_not_hide_the_blinks():
    signal, planted = blinking(100)
    signal[100:300] += 0.02 * np.sin(np.arange(200) / 5)
    found = find_blinks(signal, 100, among=np.arange(len(signal)) > 400)
    assert np.sum(found.peaks >= planted[0, 0]) == 100


def test_jumps_at_breaks_are_no_blink():
    signal = background(100, seconds=60)
    signal[3000:3020] += 1e-3
    whole = find_waves(signal, 100, [(0, 6000)])
    pieces = find_waves(signal, 100, [(0, 3000), (3000, 3020), (3020, 6000)])
    assert pieces.steepness.max() < whole.steepness.max() / 10


def test_the_criterion_is_that_of_the_method_written_out():
    signal = background(128, seconds=30)
    smooth = filtfilt(firwin(39, 0.5, pass_zero=False, fs=128), 1, signal)
    slope = np.diff(filtfilt(firwin(39, 5, fs=128), 1, smooth))
    maxima, minima = (argrelextrema(slope, order)[0] for order in (np.greater, np.less))
    pairs = [(i, minima[minima > i][0]) for i in maxima if 200 < i < 3600]
    expected = [slope[i] - slope[j] - abs(slope[i] + slope[j]) for i, j in pairs]

    waves = find_waves(signal, 128, [(0, len(signal))])
    first = np.searchsorted(waves.peaks, pairs[0][0])
    inner = slice(first, first + len(pairs))
    np.testing.assert_allclose(waves.steepness[inner] / 128, expected, rtol=1e-8)
    assert waves.lengths[inner].tolist() == [j - i for i, j in pairs]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("distance", [2, 10])
def test_em_agrees_with_scikit_learn_from_the_same_start(distance):
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(size=500), rng.normal(distance, 2, 60)])
    oracle = GaussianMixture(
        2,
        tol=0,
        reg_covar=0,
        max_iter=100,
        init_params="random",
        weights_init=[0.5, 0.5],
        means_init=[[np.abs(values).min()], [values.max()]],
        precisions_init=np.full((2, 1, 1), (np.ptp(values) / 2) ** -2),
    ).fit(values[:, None])
    expected = [oracle.weights_, oracle.means_.ravel(), oracle.covariances_.ravel()]
    np.testing.assert_allclose(fit_two_gaussians(values), expected, rtol=1e-9)


def test_two_means_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(size=500), rng.normal(7, 2, 60)])
    oracle = KMeans(2, n_init=10, tol=0, random_state=0).fit(values[:, None])
    assert two_means_cut(values) == pytest.approx(oracle.cluster_centers_.mean())


def test_the_angle_to_the_template_ignores_sign_scale_and_reference():
    template, across = np.array([1.0, -1, 0, 0]), np.array([0, 0, 1.0, -1])
    turned = np.cos(0.4) * template + np.sin(0.4) * across
    maps = np.column_stack([7 - 3 * template, turned, across, np.ones(4)])
    angles = template_angles(maps, template + 2)
    np.testing.assert_allclose(angles, [0, 0.4, np.pi / 2, np.pi / 2], atol=1e-7)
