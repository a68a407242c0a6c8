from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegret.numerics.resampling import resample, resample_part

RATES = [(1000, 250), (2048, 250), (160, 256)]


def tone(hz, sfreq, n):
    return np.sin(2 * np.pi * hz * np.arange(n) / sfreq + 0.3)[None]


@pytest.mark.parametrize(("old", "new"), RATES)
def test_a_passed_tone_keeps_its_size_and_time_under_an_offset(old, new):
    hz = 0.39 * min(old, new)
    result = resample(5e4 + tone(hz, old, 4 * old), Fraction(new, old))
    np.testing.assert_allclose(
        result[:, new:-new], 5e4 + tone(hz, new, 4 * new)[:, new:-new], rtol=0, atol=2e-3
    )


@pytest.mark.parametrize(("old", "new"), RATES[:2])
def test_a_tone_past_the_new_nyquist_frequency_leaves_no_alias(old, new):
    result = resample(tone(0.505 * new, old, 4 * old), Fraction(new, old))
    assert np.abs(result[:, new:-new]).max() < 10 ** (-70 / 20)


@given(start=st.integers(0, 249), length=st.integers(1, 250), rates=st.sampled_from(RATES))
def test_a_part_is_a_slice_of_the_whole(start, length, rates):
    old, ratio = rates[0], Fraction(rates[1], rates[0])
    signal = np.random.default_rng(0).normal(size=(2, 2 * old))
    part = resample_part(lambda a, b: signal[:, a:b], (0, 2 * old), (start, start + length), ratio)
    np.testing.assert_allclose(part, resample(signal, ratio)[:, start : start + length], atol=1e-12)
