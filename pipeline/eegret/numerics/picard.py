"""Picard: ICA by maximum likelihood with preconditioned L-BFGS (Ablin et al. 2018).

The authors' package gives the same components. This one works in float32, on blocks that stay in
the processor's cache, and gets the loss and the gradient from one pass.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.stats import ortho_group

from eegret.arrays import FloatArray, blocks
from eegret.numerics.ica import Unmixing

_MEMORY = 7
_HALVINGS = 10
_MIN_CURVATURE = 0.1  # Ten times the authors' floor, with which line searches fail less often.
_BLOCK_VALUES = 2**16


class _Moments(NamedTuple):
    """Means over the samples of the sources y, with t = tanh(y)."""

    log_cosh: FloatArray
    score: FloatArray
    """Of tᵢ yⱼ."""
    slope: FloatArray
    """Of 1 − tᵢ²."""
    weighted_slope: FloatArray
    """Of (1 − tᵢ²) yⱼ²."""
    covariance: FloatArray
    log_determinant: float


def picard(
    white: FloatArray,
    *,
    extended: bool = True,
    orthogonal: bool = False,
    max_iterations: int = 500,
    tolerance: float = 1e-4,
    seed: int = 0,
) -> Unmixing:
    """Unmix whitened channels by samples.

    It maximises the likelihood of Infomax, or with `extended` that of extended Infomax. With
    `orthogonal` the sources stay uncorrelated, as in FastICA. It has converged when no entry of
    the relative gradient exceeds `tolerance`.
    """
    n, n_samples = white.shape
    parts = [
        white[:, b].astype(np.float32) for b in blocks(0, n_samples, width=n, values=_BLOCK_VALUES)
    ]
    covariance = white @ white.T / n_samples
    model = _Model(np.ones(n), gaussian=extended and not orthogonal, orthogonal=orthogonal)
    matrix = ortho_group.rvs(n, random_state=seed) if n > 1 else np.eye(1)
    moments = _moments(matrix, parts, covariance)
    memory: deque[tuple[FloatArray, FloatArray]] = deque(maxlen=_MEMORY)
    for _ in range(max_iterations):
        if extended and model.adapt(moments, doubt=0.1 / np.sqrt(n_samples)):
            memory.clear()
        gradient, loss = model.gradient(moments), model.loss(moments)
        if np.abs(gradient).max() < tolerance:
            return Unmixing(matrix, converged=True)
        step = -_inverse_hessian_times(gradient, memory, model, moments)
        for _ in range(_HALVINGS):
            tried = (expm(step) if orthogonal else np.eye(n) + step) @ matrix
            found = _moments(tried, parts, covariance)
            if model.loss(found) < loss:
                break
            step /= 2
        else:
            if not memory:  # Not even the preconditioned gradient leads down.
                break
            memory.clear()
            continue
        matrix, moments = tried, found
        change = model.gradient(moments) - gradient
        if np.vdot(step, change) > 0:
            memory.append((step, change))
    return Unmixing(matrix, converged=False)


class _Model(NamedTuple):
    """Source i has −log p(y) = signsᵢ · log cosh y, plus y² / 2 if `gaussian`."""

    signs: FloatArray
    gaussian: bool
    orthogonal: bool

    def adapt(self, moments: _Moments, *, doubt: float) -> bool:
        """Fit the signs to the sources' tails, and say whether any changed.

        A nearly normal source would flip back and forth, so within `doubt` it keeps its sign.
        """
        heaviness = moments.slope * np.diag(moments.covariance) - np.diag(moments.score)
        wrong = self.signs * heaviness < -doubt
        self.signs[wrong] *= -1
        return bool(wrong.any())

    def loss(self, moments: _Moments) -> float:
        spread = self.gaussian * np.trace(moments.covariance) / 2
        return float(self.signs @ moments.log_cosh + spread - moments.log_determinant)

    def gradient(self, moments: _Moments) -> FloatArray:
        score = self.signs[:, None] * moments.score + self.gaussian * moments.covariance
        return (score - score.T) / 2 if self.orthogonal else score - np.eye(len(score))

    def precondition(self, gradient: FloatArray, moments: _Moments) -> FloatArray:
        """Solve with the Hessian that independent sources would have, made positive."""
        if self.orthogonal:
            own = self.signs * (moments.slope - np.diag(moments.score))
            return gradient / np.maximum((own[:, None] + own) / 2, _MIN_CURVATURE)
        h = self.signs[:, None] * moments.weighted_slope + self.gaussian * np.diag(
            moments.covariance
        )
        # Entries (i, j) and (j, i) form the block [[hᵢⱼ, 1], [1, hⱼᵢ]].
        smallest = (h + h.T - np.sqrt((h - h.T) ** 2 + 4)) / 2
        h = h + np.maximum(_MIN_CURVATURE - smallest, 0)
        return np.asarray((h.T * gradient - gradient.T) / (h * h.T - 1))


def _inverse_hessian_times(
    gradient: FloatArray,
    memory: deque[tuple[FloatArray, FloatArray]],
    model: _Model,
    moments: _Moments,
) -> FloatArray:
    """L-BFGS's two loops, over the earlier steps and the changes of the gradient that they made."""
    weights = []
    for step, change in reversed(memory):
        weights.append(np.vdot(step, gradient) / np.vdot(step, change))
        gradient = gradient - weights[-1] * change
    result = model.precondition(gradient, moments)
    for (step, change), weight in zip(memory, reversed(weights), strict=True):
        result += (weight - np.vdot(change, result) / np.vdot(step, change)) * step
    return result


def _moments(
    matrix: FloatArray, parts: list[NDArray[np.float32]], covariance: FloatArray
) -> _Moments:
    n, n_samples = len(matrix), sum(part.shape[1] for part in parts)
    single = matrix.astype(np.float32)
    log_cosh, squares, score, weighted = (
        np.zeros(n),
        np.zeros(n),
        np.zeros((n, n)),
        np.zeros((n, n)),
    )
    for part in parts:
        y = single @ part
        t = np.tanh(y)
        score += t @ y.T
        np.abs(y, out=y)
        np.abs(t, out=t)
        log_cosh += (y - np.log(1 + t)).sum(axis=1)  # As cosh y = exp|y| / (1 + |tanh y|).
        y *= y
        t *= t
        squares += t.sum(axis=1)
        weighted += t @ y.T
    exact = single.astype(np.float64)  # The loss must be that of the rounded matrix throughout.
    covariance = exact @ covariance @ exact.T
    return _Moments(
        log_cosh=log_cosh / n_samples,
        score=score / n_samples,
        slope=1 - squares / n_samples,
        weighted_slope=np.diag(covariance) - weighted / n_samples,
        covariance=covariance,
        log_determinant=float(np.linalg.slogdet(exact)[1]),
    )
