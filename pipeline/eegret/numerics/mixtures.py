"""A mixture of two normal distributions, as ADJUST and CTAP fit it."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import softmax

from eegret.arrays import FloatArray


class Mixture(NamedTuple):
    weights: FloatArray
    means: FloatArray
    variances: FloatArray

    def log_densities(self, values: FloatArray) -> FloatArray:
        """Weighted, shape (values, 2), up to a constant."""
        distances = (values[:, None] - self.means) ** 2 / self.variances
        return np.asarray(np.log(self.weights) - (np.log(self.variances) + distances) / 2)

    def shares(self, values: FloatArray) -> FloatArray:
        """The probability of each class, shape (values, 2)."""
        return np.asarray(softmax(self.log_densities(values), axis=1))

    def refitted(self, values: FloatArray, *, min_variance: float = 0.0) -> Self:
        """After one round of expectation maximisation."""
        shares = self.shares(values) + np.finfo(float).tiny
        sizes = shares.sum(axis=0)
        means = values @ shares / sizes
        variances = np.sum(shares * (values[:, None] - means) ** 2, axis=0) / sizes
        return type(self)(sizes / len(values), means, variances.clip(min=min_variance))
