"""A fitted decomposition, stored so that it holds under any later decision on channels.

The chain turns the base x into y = M x, and M changes whenever a channel is rejected or restored.
So a decomposition is kept in terms of x. Its sources are then estimated from whatever y is at
hand, by least squares over the training data. With M as it was at the fit, that is the fitted
unmixing exactly. A channel rejected since is in effect regressed on the others, and one restored
since has a mixing row like any other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from eegret.arrays import BoolArray, FloatArray, IntArray

# Directions weaker than this, in amplitude, hold only the rounding of a float32 base.
_RANK_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Decomposition:
    """Components have unit variance, and are ordered by the variance that they explain."""

    stage: int
    """How many of the chain's operations came before the fit."""
    unmixing: FloatArray
    """From the base to the sources, shape (components, channels)."""
    mixing: FloatArray
    """From the sources to the base, for every channel, shape (channels, components)."""
    spread: FloatArray
    """L, where L Lᵀ is the base's covariance over the training data."""
    composed: FloatArray
    """The chain's matrix at the fit."""
    fitted: IntArray
    """The rows that were fitted."""
    continuous: bool
    """Whether the training data were all the kept time, rather than the kept epochs."""
    n_samples: int
    """Of the training data."""
    left_out: NDArray[np.str_]
    """All that stood rejected at the fit, as `kind:target`."""

    @classmethod
    def from_fit(
        cls,
        weights: FloatArray,
        *,
        fitted: IntArray,
        composed: FloatArray,
        covariance: FloatArray,
        stage: int,
        continuous: bool,
        n_samples: int,
        left_out: Sequence[str] = (),
    ) -> Self:
        """Store `weights`, which unmix the rows `fitted` of the chain's output."""
        variances, axes = eigh(covariance)
        spread = axes * np.sqrt(variances.clip(min=0))
        unmixing = weights @ composed[fitted]
        unmixing /= np.linalg.norm(unmixing @ spread, axis=1, keepdims=True)
        mixing = spread @ np.linalg.pinv(unmixing @ spread)

        maps = composed[fitted] @ mixing
        order = np.argsort(-np.sum(maps**2, axis=0), kind="stable")
        peaks = maps[np.abs(maps).argmax(axis=0), np.arange(len(order))]
        signs = np.sign(peaks)
        unmixing, mixing = (unmixing * signs[:, None])[order], (mixing * signs)[:, order]
        # BLAS rounds by memory order, which must therefore be that of a stored run.
        unmixing, mixing, spread = map(np.ascontiguousarray, (unmixing, mixing, spread))
        names = np.array(left_out, dtype=np.str_)
        return cls(stage, unmixing, mixing, spread, composed, fitted, continuous, n_samples, names)

    def __len__(self) -> int:
        return len(self.unmixing)

    @property
    def maps(self) -> FloatArray:
        """Each component's projection in volts, as at the fit, shape (channels, components)."""
        return self.composed @ self.mixing

    def estimator(self, composed: FloatArray, usable: IntArray) -> FloatArray:
        """The matrix from a chain's output to the sources, which reads only the rows `usable`."""
        seen = np.linalg.pinv(composed[usable] @ self.spread, rtol=_RANK_TOLERANCE)
        estimator = np.zeros_like(self.unmixing)
        estimator[:, usable] = self.unmixing @ self.spread @ seen
        return estimator

    def variance_share(self, components: BoolArray | IntArray) -> float:
        """The share of the fitted channels' variance that these components explain together."""
        whole = self.composed[self.fitted] @ self.spread
        maps = self.composed[self.fitted] @ self.mixing[:, components]
        rest = whole - maps @ (self.unmixing[components] @ self.spread)
        return float(1 - np.sum(rest**2) / np.sum(whole**2))
