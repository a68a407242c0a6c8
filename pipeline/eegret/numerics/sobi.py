"""Second-order blind identification (Belouchrani et al. 1997), with EEGLAB's defaults."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import drot

from eegret.arrays import FloatArray


class Rotation(NamedTuple):
    matrix: FloatArray
    """Orthogonal. Its rows unmix the whitened signal."""
    converged: bool


def sobi(white: FloatArray, *, max_lag_samples: int = 100, max_sweeps: int = 500) -> Rotation:
    """Unmix by covariances at lags of up to `max_lag_samples` (Belouchrani et al. 1997).

    `white` has the shape (channels, samples). It must be centred and whitened, as by `whitener`.
    The components are the result's `matrix` times `white`.
    """
    n_samples = white.shape[1]
    matrices = lagged_covariances([white[None]], min(max_lag_samples, math.ceil(n_samples / 3)))
    return joint_diagonalizer(
        matrices, tolerance=0.01 / math.sqrt(n_samples), max_sweeps=max_sweeps
    )


def lagged_covariances(batches: Iterable[FloatArray], n_lags: int) -> FloatArray:
    """SOBI's matrices for lags 1 to `n_lags`, shape (lags, channels, channels).

    `batches` hold whitened epochs, shape (epochs, channels, samples). No lag reaches from one
    epoch into another. Each matrix is weighted by its Frobenius norm and made symmetric.
    """
    total, n_epochs, length = np.zeros(()), 0, 0
    for batch in batches:
        n_epochs, length = n_epochs + len(batch), batch.shape[2]
        # With time as the slowest axis, the samples of every lag are one contiguous matrix.
        by_time = np.ascontiguousarray(batch.transpose(2, 0, 1)).reshape(-1, batch.shape[1])
        shifts = len(batch) * np.arange(1, n_lags + 1)
        total = total + np.stack([by_time[shift:].T @ by_time[:-shift] for shift in shifts])
    matrices = total / (n_epochs * (length - np.arange(1, n_lags + 1)))[:, None, None]
    matrices *= np.linalg.norm(matrices, axis=(1, 2), keepdims=True)
    return np.asarray(matrices + matrices.transpose(0, 2, 1)) / 2


def joint_diagonalizer(matrices: FloatArray, *, tolerance: float, max_sweeps: int) -> Rotation:
    """The rotation that makes symmetric `matrices` most nearly diagonal, by Jacobi sweeps.

    It has converged when no angle of a whole sweep has a sine of `tolerance` or more.
    """
    n = matrices.shape[1]
    # With the lags last, a row of all the matrices is contiguous, and BLAS rotates it in place.
    m = np.ascontiguousarray(matrices.transpose(1, 2, 0), dtype=np.float64)
    rows, rotation = m.reshape(n, -1), np.eye(n)
    for _ in range(max_sweeps):
        settled = True
        for p, q in combinations(range(n), 2):
            difference, off = m[p, p] - m[q, q], 2 * m[p, q]
            angle = math.atan2(2 * (difference @ off), difference @ difference - off @ off) / 4
            cos, sin = math.cos(angle), math.sin(angle)
            if abs(sin) < tolerance:
                continue
            settled = False
            _rotate(rows[p], rows[q], cos, sin)
            _rotate(m[p, p], m[p, q], cos, sin)
            _rotate(m[q, p], m[q, q], cos, sin)
            m[:, p], m[:, q] = m[p], m[q]  # By symmetry, the columns equal the rows.
            _rotate(rotation[p], rotation[q], cos, sin)
        if settled:
            return Rotation(rotation, converged=True)
    return Rotation(rotation, converged=False)


def _rotate(x: FloatArray, y: FloatArray, cos: float, sin: float) -> None:
    drot(x, y, cos, sin, overwrite_x=True, overwrite_y=True)
