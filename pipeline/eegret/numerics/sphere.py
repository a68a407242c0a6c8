"""Electrodes on a sphere."""

import numpy as np

from eegret.arrays import BoolArray, FloatArray

HEAD_RADIUS_M = 0.095
_EYES = np.array([[-0.35, 0.8, -0.45], [0.35, 0.8, -0.45]])


def fit_sphere(positions: FloatArray) -> tuple[FloatArray, float]:
    """The centre and radius of the least-squares sphere through `positions`, shape (n, 3)."""
    design = np.column_stack([2 * positions, np.ones(len(positions))])
    solution = np.linalg.lstsq(design, np.sum(positions**2, axis=1))[0]
    centre = solution[:3]
    return centre, float(np.linalg.norm(positions - centre, axis=1).mean())


def head_sphere(positions: FloatArray) -> tuple[FloatArray, float]:
    """The centre and radius of the head, from head coordinates in metres."""
    centre, radius = fit_sphere(positions)
    if not 0.5 < radius / HEAD_RADIUS_M < 1.5 or np.linalg.norm(centre) > HEAD_RADIUS_M:
        # One row or patch of electrodes fixes no sphere. This one is MNE's default.
        return np.array([0.0, 0.0, 0.04]), HEAD_RADIUS_M
    return centre, radius


def unit_directions(positions: FloatArray) -> FloatArray:
    """Head coordinates in metres, projected on the unit sphere around the head's centre."""
    offsets = positions - head_sphere(positions)[0]
    return np.asarray(offsets / np.linalg.norm(offsets, axis=1, keepdims=True))


def eye_distances(directions: FloatArray) -> FloatArray:
    """From each unit vector to the nearer eye, in head radii."""
    return np.asarray(np.linalg.norm(directions[:, None] - _EYES, axis=-1).min(axis=1))


def next_to_eyes(directions: FloatArray) -> BoolArray:
    """The tenth of these unit vectors that is nearest to the eyes."""
    distances = eye_distances(directions).round(6)  # So that left and right tie.
    return np.asarray(distances <= np.quantile(distances, 0.1))


def flatten(directions: FloatArray) -> FloatArray:
    """The view from above, shape (n, 2): the nose is up, and the sphere's equator has radius 1."""
    radius = np.arccos(directions[:, 2].clip(-1, 1)) / (np.pi / 2)
    azimuth = np.arctan2(directions[:, 1], directions[:, 0])
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])


def unflatten(points: FloatArray) -> FloatArray:
    """The inverse of `flatten`."""
    polar = np.hypot(*points.T) * np.pi / 2
    azimuth = np.arctan2(points[:, 1], points[:, 0])
    ring = np.sin(polar)
    return np.column_stack([ring * np.cos(azimuth), ring * np.sin(azimuth), np.cos(polar)])
