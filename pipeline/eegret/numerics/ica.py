"""Independent component analysis. Each function unmixes whitened channels by samples."""

import warnings
from typing import NamedTuple

import numpy as np

from eegret.arrays import FloatArray


class Unmixing(NamedTuple):
    matrix: FloatArray
    """Components by channels."""
    converged: bool


def picard(
    white: FloatArray,
    *,
    extended: bool = True,
    orthogonal: bool = False,
    max_iterations: int = 200,
    tolerance: float = 1e-3,
    seed: int = 0,
) -> Unmixing:
    """Picard (Ablin et al. 2018)."""
    import picard as library

    with warnings.catch_warnings(action="ignore"):
        _, matrix, _, n = library.picard(
            white,
            ortho=orthogonal,
            extended=extended,
            whiten=False,
            max_iter=max_iterations,
            tol=tolerance,
            random_state=seed,
            return_n_iter=True,
        )
    return Unmixing(matrix, n < max_iterations - 1)


def infomax(
    white: FloatArray, *, extended: bool = True, max_iterations: int = 500, seed: int = 0
) -> Unmixing:
    """Infomax (Bell and Sejnowski 1995; extended by Lee et al. 1999), as MNE implements it."""
    import mne

    matrix, n_iterations = mne.preprocessing.infomax(
        white.T,
        extended=extended,
        max_iter=max_iterations,
        rng=np.random.default_rng(seed),
        return_n_iter=True,
        verbose="error",
    )
    return Unmixing(matrix, n_iterations < max_iterations)


def fastica(
    white: FloatArray, *, max_iterations: int = 200, tolerance: float = 1e-4, seed: int = 0
) -> Unmixing:
    """Symmetric FastICA with the tanh contrast (Hyvärinen 1999), as scikit-learn implements it."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    model = FastICA(whiten=False, max_iter=max_iterations, tol=tolerance, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(white.T.astype(np.float32))
    return Unmixing(model.components_.astype(np.float64), model.n_iter_ < max_iterations)
