import numpy as np
import pytest
from pyriemann.geometry.ajd import rjd
from scipy.signal import lfilter

from eegret.numerics import features
from eegret.numerics.covariance import mean_and_covariance, whitener
from eegret.numerics.sobi import joint_diagonalizer, lagged_covariances
from eegret.numerics.sphere import fit_sphere, flatten, unflatten, unit_directions
from eegret.numerics.splines import spline_kernel, spline_weights
from tests.planted import make_raw


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=4, n_channels=64, eog=False)


@pytest.fixture(scope="module")
def positions(raw):
    return np.array([channel["loc"][:3] for channel in raw.info["chs"]])


def test_splines_agree_with_mne(raw, positions):
    bad = np.array([0, 17, 40])
    good = np.setdiff1d(np.arange(64), bad)
    directions = unit_directions(positions)
    ours = spline_weights(spline_kernel(directions, directions), good, bad) @ raw.get_data(good)
    marked = raw.copy()
    marked.info["bads"] = [raw.ch_names[row] for row in bad]
    marked.interpolate_bads(origin=fit_sphere(positions)[0], verbose="error")
    np.testing.assert_allclose(ours, marked.get_data(bad), atol=1e-14)


def test_flattening_is_undone(positions):
    directions = unit_directions(positions)
    np.testing.assert_allclose(unflatten(flatten(directions)), directions, atol=1e-7)


def test_one_row_of_electrodes_still_gets_directions(raw, positions):
    row = [raw.ch_names.index(name) for name in ("Fz", "Cz", "Pz", "Oz")]
    np.testing.assert_allclose(
        unit_directions(positions[row]), unit_directions(positions)[row], atol=0.2
    )


def test_covariance_in_parts_equals_numpys_under_a_large_offset():
    signal = 0.5 + 1e-6 * np.random.default_rng(0).normal(size=(4, 900))
    mean, covariance = mean_and_covariance([signal[:, :100], signal[:, 100:]])
    np.testing.assert_allclose(mean, signal.mean(axis=1))
    np.testing.assert_allclose(covariance, np.cov(signal, bias=True), rtol=1e-7)


def test_whitening_drops_the_dimension_that_an_average_reference_takes(raw):
    signal = (raw.get_data() - raw.get_data().mean(axis=0)).astype(np.float32).astype(float)
    whitening = whitener(np.cov(signal), max_rank=64)
    np.testing.assert_allclose(np.cov(whitening @ signal), np.eye(63), atol=1e-9)


@pytest.fixture(scope="module")
def mixture():
    """Five autoregressive sources, and their whitened mixture as 40 epochs."""
    rng = np.random.default_rng(0)
    poles = [0.95 * np.exp(1j * turn) for turn in (0.1, 0.3, 0.6, 1.0, 1.7)]
    sources = np.array(
        [lfilter([1], np.poly([p, p.conjugate()]).real, rng.normal(size=20_000)) for p in poles]
    )
    signal = rng.normal(size=(5, 5)) @ sources
    white = whitener(np.cov(signal), max_rank=5) @ (signal - signal.mean(axis=1, keepdims=True))
    return sources, white, white.reshape(5, 40, 500).transpose(1, 0, 2)


def test_lagged_covariances_stay_within_epochs(mixture):
    epochs = mixture[2]
    plain = np.mean([epoch[:, 7:] @ epoch[:, :-7].T / 493 for epoch in epochs], axis=0)
    weighted = np.linalg.norm(plain) * plain
    ours = lagged_covariances([epochs[:13], epochs[13:]], n_lags=10)
    np.testing.assert_allclose(ours[6], (weighted + weighted.T) / 2, atol=1e-12)


def test_joint_diagonalizer_agrees_with_pyriemann(mixture):
    matrices = lagged_covariances([mixture[2]], n_lags=100)
    ours = joint_diagonalizer(matrices, tolerance=1e-8, max_sweeps=100)
    np.testing.assert_allclose(ours.matrix, rjd(matrices, eps=1e-8)[0].T, atol=1e-7)
    assert ours.converged
    assert not joint_diagonalizer(matrices, tolerance=1e-8, max_sweeps=1).converged


def test_sobi_recovers_autoregressive_sources(mixture):
    sources, white, epochs = mixture
    rotation = joint_diagonalizer(lagged_covariances([epochs], 100), tolerance=4e-4, max_sweeps=99)
    r = np.corrcoef(sources, rotation.matrix @ white)[:5, 5:]
    assert np.abs(r).max(axis=1).min() > 0.999


def test_top_correlation_is_signed_and_skips_the_channel_itself_and_rejected_ones():
    r = np.array([[1, 0.9, -0.95, 0.5], [0.9, 1, 0, 0], [-0.95, 0, 1, 0], [0.5, 0, 0, 1]])
    assert features.top_correlation(r, np.ones(4, bool), n_best=2)[0] == pytest.approx(0.7)
    assert features.top_correlation(r, np.arange(4) != 1, n_best=1)[0] == pytest.approx(0.5)


def test_mean_deviation_counts_from_each_channels_usual_level():
    means = np.tile([100.0, -50.0], (9, 1))
    means[4] += [6, -2]
    np.testing.assert_allclose(features.mean_deviation(means, np.ones(9, bool)), 4 * np.eye(9)[4])


def test_autocorrelation_of_a_sine_is_the_cosine_of_the_lag():
    sine = np.sin(2 * np.pi * np.arange(4000) / 40).reshape(2, 1, 2000)
    assert features.autocorrelation([3 * sine], 5)[0] == pytest.approx(np.cos(np.pi / 4), abs=3e-3)


def test_discontinuity_follows_its_definition():
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(30, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    a = rng.normal(size=30)
    unit, gaps = a / np.linalg.norm(a), []
    for i in range(30):
        d = np.linalg.norm(directions - directions[i], axis=1)
        near = np.argsort(d)[1:11]
        gaps.append(abs(unit[i] - np.mean(np.exp(-d[near]) * unit[near])))
    ours = features.spatial_discontinuity(np.column_stack([a, np.eye(30)[-1]]), directions)
    np.testing.assert_allclose(ours, [max(gaps), 1])
