"""Transforms of many short segments, in single precision.

An epoch's length is often a prime, such as 251, at which an FFT is several times slower than a
matrix product. So is it where only a few frequencies are wanted.
"""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.signal.windows import hann

from eegret.arrays import FloatArray, Single

# An FFT takes as long as a product with this many columns, at a smooth and at any other length.
_SMOOTH_COLUMNS = 81
_ROUGH_COLUMNS = 400


def cosine_coefficients(segments: Single, count: int) -> Single:
    """The first `count` orthonormal DCT-II coefficients along the last axis.

    Masking them limits a segment to a band without the ringing that an FFT gets from joining the
    segment's two ends.
    """
    n = segments.shape[-1]
    if _is_product_faster(n, count):
        return _times(segments, _cosines(n, count).T)
    return np.ascontiguousarray(fft.dct(segments, norm="ortho")[..., :count])


def from_cosine_coefficients(coefficients: Single, n: int) -> Single:
    """The segments of `n` samples that have only these coefficients."""
    count = coefficients.shape[-1]
    if _is_product_faster(n, count):
        return _times(coefficients, _cosines(n, count))
    return np.asarray(fft.idct(coefficients, n=n, norm="ortho"))


def summed_periodograms(segments: Single, sfreq: float) -> FloatArray:
    """The sum of the segments' one-sided Hann periodograms, each taken without its mean."""
    n = segments.shape[-1]
    flat, taper = segments.reshape(-1, n), _taper(n)
    flat = flat - (flat @ np.full(n, 1 / n, dtype=np.float32))[:, None]
    if _is_product_faster(n, n // 2):
        # The taper is symmetric, so the even half gives the real parts and the odd half the rest.
        cosines, sines = _tapered_waves(n)
        left, right = flat[:, 1 : n // 2 + 1], flat[:, : (n - 1) // 2 : -1]
        power = _column_power((left + right) @ cosines) + _column_power((left - right) @ sines)
    else:
        flat *= taper
        power = _column_power(fft.rfft(flat).view(np.float32)).reshape(-1, 2).sum(axis=1)
    power[1 : (n + 1) // 2] *= 2
    return np.asarray(power / (sfreq * np.sum(taper**2, dtype=np.float64)))


def _is_product_faster(n: int, columns: int) -> bool:
    return columns <= (_SMOOTH_COLUMNS if fft.next_fast_len(n) == n else _ROUGH_COLUMNS)


def _times(segments: Single, matrix: Single) -> Single:
    """As one product, which is faster than one for each epoch."""
    product = segments.reshape(int(np.prod(segments.shape[:-1])), len(matrix)) @ matrix
    return product.reshape(*segments.shape[:-1], matrix.shape[1])


def _column_power(parts: Single) -> FloatArray:
    return np.asarray(np.einsum("ij,ij->j", parts, parts), dtype=np.float64)


@lru_cache(maxsize=8)
def _cosines(n: int, count: int) -> Single:
    return np.asarray(fft.idct(np.eye(count, n), norm="ortho"), dtype=np.float32)


@lru_cache(maxsize=4)
def _taper(n: int) -> Single:
    return np.asarray(hann(n, sym=False), dtype=np.float32)


@lru_cache(maxsize=4)
def _tapered_waves(n: int) -> tuple[Single, Single]:
    """From samples 1 to n/2 to every frequency. The taper is 0 at sample 0."""
    samples = np.arange(1, n // 2 + 1)
    # At an even length the middle sample is its own mirror image, and so counts twice.
    weights = hann(n, sym=False)[samples] / np.where(2 * samples == n, 2, 1)
    waves = weights[:, None] * np.exp(2j * np.pi / n * np.outer(samples, np.arange(n // 2 + 1)))
    return waves.real.astype(np.float32), waves.imag.astype(np.float32)
