"""A mean and a spread that are kept up as values come, so that none need be held."""

import numpy as np
from numpy.typing import ArrayLike

from eegret.arrays import FloatArray


class Moments:
    """Of each element of arrays of one shape, by Welford's method. NaN counts as missing."""

    def __init__(self) -> None:
        self.counts: FloatArray = np.zeros(())
        self._mean: FloatArray = np.zeros(())
        self._squares: FloatArray = np.zeros(())

    def add(self, values: ArrayLike) -> None:
        known = np.isfinite(values)
        self.counts = self.counts + known
        step = np.where(known, np.subtract(values, self._mean), 0)
        share = 1 / np.maximum(self.counts, 1)
        self._mean = self._mean + step * share
        self._squares = self._squares + step**2 * (1 - share)

    @property
    def mean(self) -> FloatArray:
        return np.where(self.counts > 0, self._mean, np.nan)

    @property
    def sd(self) -> FloatArray:
        """The sample SD, which takes two values."""
        return np.sqrt(self._squares / np.where(self.counts > 1, self.counts - 1, np.nan))

    @property
    def standard_error(self) -> FloatArray:
        return self.sd / np.sqrt(np.maximum(self.counts, 1))


def known_mean(values: FloatArray) -> FloatArray:
    """The mean of the finite values along the first axis, and NaN where there is none."""
    known = np.isfinite(values)
    counts = known.sum(axis=0)
    return np.asarray(np.where(known, values, 0).sum(axis=0) / np.where(counts, counts, np.nan))
