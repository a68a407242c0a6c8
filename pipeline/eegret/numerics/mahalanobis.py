"""Robust distances in several measures at once, as CTAP takes them (Cowley et al. 2017)."""

import numpy as np

from eegret.arrays import BoolArray, FloatArray


def robust_distances(measures: FloatArray, among: BoolArray) -> FloatArray | None:
    """Each item's Mahalanobis distance from the medians of those `among` the items.

    `measures` has shape (items, measures). Their covariance is the minimum covariance determinant
    (Rousseeuw and Van Driessen 1999), which outliers don't inflate. Returns None if the measures
    of half the items are equal or tied to each other, so that no distance is defined.
    """
    from sklearn.covariance import MinCovDet

    centred = measures - np.median(measures[among], axis=0)
    if not np.all(np.median(np.abs(centred[among]), axis=0) > 0):
        return None
    standard = centred / centred[among].std(axis=0)
    if np.linalg.matrix_rank(np.cov(standard[among].T), tol=1e-8) < measures.shape[1]:
        return None
    precision = MinCovDet(random_state=0).fit(standard[among]).get_precision()
    return np.asarray(np.sqrt(np.vecdot(standard @ precision, standard)))
