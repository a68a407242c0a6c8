"""Independent component analysis. Each function unmixes whitened channels by samples."""

import warnings
from typing import NamedTuple

import numpy as np

from eegret.arrays import FloatArray


class Unmixing(NamedTuple):
    matrix: FloatArray
    """Components by channels."""
    converged: bool | None
    """None if the method does not tell."""


def infomax(
    white: FloatArray, *, extended: bool = True, max_iterations: int = 500, seed: int = 0
) -> Unmixing:
    """Infomax (Bell and Sejnowski 1995; extended by Lee et al. 1999), as MNE implements it.

    `white` has the shape (channels, samples). It must be centred and whitened, as by `whitener`.
    The components are the result's `matrix` times `white`.
    """
    import mne

    matrix = mne.preprocessing.infomax(
        white.T,
        extended=extended,
        max_iter=max_iterations,
        rng=np.random.default_rng(seed),
        verbose="error",
    )
    return Unmixing(matrix, converged=None)  # MNE reports `max_iter` either way.


def fastica(
    white: FloatArray, *, max_iterations: int = 200, tolerance: float = 1e-4, seed: int = 0
) -> Unmixing:
    """Symmetric FastICA with the tanh contrast (Hyvärinen 1999), as scikit-learn implements it.

    `white` has the shape (channels, samples). It must be centred and whitened, as by `whitener`.
    The components are the result's `matrix` times `white`.
    """
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    model = FastICA(whiten=False, max_iter=max_iterations, tol=tolerance, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(white.T)  # In float32 the matrix does not stay orthogonal.
    return Unmixing(model.components_, model.n_iter_ < max_iterations)
