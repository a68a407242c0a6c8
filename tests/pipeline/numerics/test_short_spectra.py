import numpy as np
import pytest
from scipy import fft
from scipy.signal import periodogram

from eegret.numerics.short_spectra import (
    cosine_coefficients,
    from_cosine_coefficients,
    summed_periodograms,
)


@pytest.fixture(params=[2, 3, 64, 251, 302, 500, 1001, 2003])
def segments(request):
    return np.random.default_rng(0).normal(5, 1, (4, 6, request.param)).astype(np.float32)


def test_periodograms_agree_with_scipys_at_any_length(segments):
    _, power = periodogram(segments.astype(float), 250, window="hann")
    np.testing.assert_allclose(summed_periodograms(segments, 250), power.sum(axis=(0, 1)), 1e-4)


def test_a_band_of_cosines_agrees_with_scipys_at_any_length(segments):
    n = segments.shape[-1]
    count = n // 3 + 1
    expected = fft.dct(segments.astype(float), norm="ortho")
    found = cosine_coefficients(segments, count)
    np.testing.assert_allclose(found, expected[..., :count], atol=1e-4)
    expected[..., count:] = 0
    band = from_cosine_coefficients(found, n)
    np.testing.assert_allclose(band, fft.idct(expected, norm="ortho"), atol=1e-4)
