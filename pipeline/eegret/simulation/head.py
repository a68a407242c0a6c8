"""Electrodes on a spherical head, how an amplifier wires them, and what sources make them see.

Places are on the unit sphere: x to the right, y to the nose, z up.
"""

import re
from dataclasses import dataclass
from typing import Self

import mne
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from eegret.arrays import FloatArray, IntArray
from eegret.channels import Layout
from eegret.numerics.sphere import HEAD_RADIUS_M

MASTOID = (0.80, -0.30, -0.52)
"""On the right."""
ABOVE_AND_BELOW_AN_EYE = [(-0.33, 0.92, -0.20), (-0.31, 0.66, -0.68)]
OUTER_CANTHI = [(0.66, 0.61, -0.44), (-0.66, 0.61, -0.44)]
_MISPLACED = 0.02
"""The SD of an electrode's place along each axis: about 2 mm."""
# Brain, fluid, skull and scalp in S/m. MNE's default skull, at 1/80, blurs more than a live one.
_CONDUCTIVITIES = (0.33, 1.0, 0.33 / 25, 0.33)


@dataclass(frozen=True)
class Head:
    """Electrodes are the channels' own, in the rows' order, then the EOG's second ones, then
    the reference."""

    layout: Layout
    places: FloatArray
    """Where the electrodes really are, shape (electrodes, 3)."""
    wiring: FloatArray
    """From the electrodes' potentials to the channels, shape (channels, electrodes)."""

    @classmethod
    def of(cls, layout: Layout, rng: Generator, *, is_averaged: bool = False) -> Self:
        """The reference is the layout's, or the average, or an unstored electrode near the top."""
        n_channels, eog = len(layout), sorted(layout.eog.tolist())
        places = np.tile([0.0, 0.0, -1.0], (n_channels + len(eog) + 1, 1))
        places[layout.scalp] = layout.directions[layout.scalp]
        places[-1] = _gap_near_vertex(places[layout.scalp])
        wiring = np.zeros((n_channels, len(places)))
        wiring[layout.referenced, layout.referenced] = 1
        stored = [row for row, channel in enumerate(layout.channels) if channel.reference]
        reference = layout.scalp if is_averaged else np.array(stored or [-1])
        wiring[np.ix_(layout.referenced, reference)] -= 1 / len(reference)

        for row, channel in enumerate(layout.channels):
            if channel.mastoid:
                is_left = re.search(r"^l|[19]$|l$", channel.name, re.IGNORECASE)
                places[row] = np.multiply(MASTOID, (-1 if is_left else 1, 1, 1))
        for number, row in enumerate(eog):
            name, second = layout.names[row].upper(), n_channels + number
            is_horizontal = "H" in name or ("V" not in name and number % 2)
            places[[row, second]] = OUTER_CANTHI if is_horizontal else ABOVE_AND_BELOW_AN_EYE
            wiring[row, [row, second]] = 1, -1
        return cls(layout, unit(places + _MISPLACED * rng.normal(size=places.shape)), wiring)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def scalp(self) -> IntArray:
        """Of both the rows and the electrodes."""
        return self.layout.scalp

    def lead_field(self, dipoles: FloatArray) -> FloatArray:
        """Through MNE's four shells, shape (electrodes, dipoles, 3), in arbitrary units."""
        names = [str(number) for number in range(len(self))]
        info = mne.create_info(names, 1.0, "eeg")
        positions = dict(zip(names, self.places * HEAD_RADIUS_M, strict=True))
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        with mne.use_log_level("error"):
            info.set_montage(montage)
            sphere = mne.make_sphere_model((0, 0, 0), HEAD_RADIUS_M, sigmas=_CONDUCTIVITIES)
            points = {"rr": dipoles * HEAD_RADIUS_M, "nn": unit(dipoles)}
            space = mne.setup_volume_source_space(pos=points)
            forward = mne.make_forward_solution(info, None, space, sphere, meg=False)
        return np.asarray(forward["sol"]["data"], dtype=float).reshape(len(self), len(dipoles), 3)

    def spots(self, centres: FloatArray, width: float) -> FloatArray:
        """Maps of sources in the scalp itself, shape (electrodes, centres): 1 at the centre, a
        third at `width` radians, and with the long tail of a dipole's field."""
        squared = 2 - 2 * self.places @ unit(centres).T
        return np.asarray((1 + squared / width**2) ** -1.5)


def unit(vectors: ArrayLike) -> FloatArray:
    vectors = np.asarray(vectors, dtype=np.float64)
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _gap_near_vertex(scalp: FloatArray) -> FloatArray:
    steps = np.linspace(-0.3, 0.3, 13)
    candidates = unit([(x, y, 1.0) for x in steps for y in steps])
    return np.asarray(candidates[(candidates @ scalp.T).max(axis=1).round(6).argmin()])
