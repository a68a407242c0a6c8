"""Spherical spline interpolation (Perrin et al. 1989)."""

import numpy as np
from numpy.polynomial.legendre import legval

from eegret.arrays import FloatArray, IntArray


def spline_kernel(
    left: FloatArray, right: FloatArray, *, stiffness: int = 4, n_terms: int = 50
) -> FloatArray:
    """The spline's kernel between two sets of unit vectors, shapes (m, 3) and (n, 3)."""
    degree = np.arange(1, n_terms + 1, dtype=float)
    factors = (2 * degree + 1) / (degree * (degree + 1)) ** stiffness / (4 * np.pi)
    return np.asarray(legval(left @ right.T, [0, *factors]))


def spline_fit(among_sources: FloatArray, to_targets: FloatArray, *, ridge: float) -> FloatArray:
    """The matrix from values at the sources to the spline's values at the targets.

    The arguments are kernels, of shapes (sources, sources) and (targets, sources).
    """
    n = len(among_sources)
    system = np.ones((n + 1, n + 1))
    system[:n, :n] = among_sources + ridge * np.eye(n)
    system[n, n] = 0
    targets = np.column_stack([to_targets, np.ones(len(to_targets))])
    return np.linalg.solve(system, targets.T).T[:, :n]


def spline_weights(kernel: FloatArray, sources: IntArray, targets: IntArray) -> FloatArray:
    """The matrix that estimates the channels `targets` from `sources`. Each row sums to 1."""
    return spline_fit(
        kernel[np.ix_(sources, sources)], kernel[np.ix_(targets, sources)], ridge=1e-5
    )


def surface_laplacian(
    sources: FloatArray,
    targets: FloatArray,
    *,
    radius_m: float,
    stiffness: int = 4,
    ridge: float = 1e-5,
    n_terms: int = 50,
) -> FloatArray:
    """The matrix from volts at `sources` to the current source density at `targets`, in V/m².

    Both are unit vectors, of shapes (n, 3) and (m, 3). Its rows sum to 0, so the reference
    doesn't matter.
    """
    among = spline_kernel(sources, sources, stiffness=stiffness, n_terms=n_terms)
    curvature = spline_kernel(targets, sources, stiffness=stiffness - 1, n_terms=n_terms)
    inverse = np.linalg.inv(among + ridge * np.eye(len(sources)))
    totals = inverse.sum(axis=0)
    return np.asarray(curvature @ (inverse - np.outer(totals, totals) / totals.sum()) / radius_m**2)
