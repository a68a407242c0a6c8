import numpy as np
import pytest
from astropy.stats import biweight_location, biweight_scale
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.stattools import medcouple as statsmodels_medcouple

from eegret.numerics.biweight import biweight_mean, biweight_sd, median_deviation
from eegret.numerics.outliers import (
    adjusted_boxplot,
    medcouple,
    normality_p,
    outlier_limits,
    shapiro_francia_p,
)

seeds = st.integers(0, 2**32 - 1)


def test_biweight_of_a_worked_example():
    values = np.array([*range(1, 10), 100.0])
    assert biweight_mean(values) == pytest.approx(5.0380977, abs=1e-7)
    assert biweight_sd(values) == pytest.approx(2.9089726, abs=1e-7)


@given(seeds, st.integers(5, 60), st.sampled_from([0, 1]))
def test_biweight_agrees_with_astropy(seed, n, axis):
    values = 1e-5 * np.random.default_rng(seed).standard_t(2, size=(n, n + 1))
    for ours, oracle in [(biweight_mean, biweight_location), (biweight_sd, biweight_scale)]:
        expected = oracle(values, c=7.5, axis=axis)
        np.testing.assert_allclose(ours(values, axis=axis), expected, rtol=1e-12, atol=1e-19)
    np.testing.assert_allclose(
        median_deviation(values, axis=axis), stats.median_abs_deviation(values, axis=axis)
    )


def test_biweight_with_no_spread_is_the_median_and_zero():
    values = np.array([3.0, 3, 3, 3, 3, 9, -40])
    assert (biweight_mean(values), biweight_sd(values)) == (3, 0)


@given(seeds, st.integers(8, 80), st.booleans())
def test_medcouple_agrees_with_statsmodels(seed, n, ties):
    values = np.random.default_rng(seed).lognormal(size=n)
    values = values.round(0) if ties else values
    expected = statsmodels_medcouple(values, use_fast=False)
    assert medcouple(values) == pytest.approx(expected, abs=1e-12)


def test_medcouple_of_many_values_is_close_to_the_exact_one():
    values = np.random.default_rng(0).lognormal(size=5000)
    assert medcouple(values) == pytest.approx(
        statsmodels_medcouple(values, use_fast=False), abs=1e-3
    )


def test_shapiro_francia_holds_its_level_and_sees_heavy_tails():
    rng = np.random.default_rng(0)
    normal = np.mean([shapiro_francia_p(rng.normal(size=64)) < 0.01 for _ in range(4000)])
    heavy = np.mean([shapiro_francia_p(rng.standard_t(2, size=64)) < 0.01 for _ in range(200)])
    assert 0.006 < normal < 0.017
    assert heavy > 0.8


def test_light_tails_get_shapiro_wilk_and_heavy_ones_shapiro_francia():
    rng = np.random.default_rng(0)
    light, heavy = rng.uniform(size=50), rng.laplace(size=50)
    assert normality_p(1e-20 * light) == pytest.approx(stats.shapiro(light).pvalue)
    assert normality_p(heavy) == shapiro_francia_p(heavy)


def test_normal_values_are_limited_at_a_modified_z_of_3_5():
    values = stats.norm.ppf(np.linspace(0.01, 0.99, 41), loc=10)
    reach = 3.5 * stats.median_abs_deviation(values) / 0.6745
    assert outlier_limits(values) == pytest.approx((10 - reach, 10, 10 + reach))


@pytest.mark.parametrize("sign", [1, -1])
def test_skewed_values_get_the_adjusted_boxplot(sign):
    values = stats.lognorm.ppf(np.linspace(0.005, 0.995, 201), 1)
    q1, q3 = np.median(values[:100]), np.median(values[101:])
    skew, whisker = statsmodels_medcouple(values, use_fast=False), 1.85 * (q3 - q1)
    expected = [q1 - whisker * np.exp(-3.5 * skew), 1, q3 + whisker * np.exp(4 * skew)]
    assert outlier_limits(sign * values) == pytest.approx(sorted(sign * np.array(expected)))
    assert outlier_limits(sign * values) == adjusted_boxplot(sign * values)


@pytest.mark.parametrize(("sigma", "expected"), [(0, 0.12), (0.25, 0.60), (0.5, 1.2), (1, 0.89)])
def test_false_alarms_among_64_clean_values_are_those_of_the_reference_code(sigma, expected):
    rng = np.random.default_rng(0)
    flags = []
    for _ in range(1000):
        values = rng.lognormal(sigma=sigma, size=64) if sigma else rng.normal(size=64)
        low, _, high = outlier_limits(values)
        flags.append(np.sum((values < low) | (values > high)))
    assert np.mean(flags) == pytest.approx(expected, rel=0.2, abs=0.04)


def test_six_outliers_do_not_hide_each_other():
    rng = np.random.default_rng(0)
    found = []
    for _ in range(300):
        values = np.r_[rng.normal(size=58), np.full(6, 6.0)]
        found.append(outlier_limits(values).high < 6)
    assert np.mean(found) > 0.97


@pytest.mark.parametrize("values", [np.arange(7.0), np.r_[np.ones(20), 5, 9]])
def test_too_few_or_equal_values_set_no_limits(values):
    assert outlier_limits(values) is None
