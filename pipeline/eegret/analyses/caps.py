"""Electrodes with their places, and how one cap stands in for another."""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from eegret.arrays import BoolArray, FloatArray
from eegret.channels import Channel, Layout, rows_named
from eegret.numerics.splines import spline_fit, spline_kernel
from eegret.reading.labels import is_standard
from eegret.values import Value

REACH_DEG = 35
"""A spline is trusted this far from the nearest electrode: a little over a 10-20 cap's gaps."""
_SAME_PLACE_DEG = 12
_STANDARD_SHARE = 0.75


class Cap(Value):
    names: tuple[str, ...]
    directions: tuple[tuple[float, float, float], ...]
    """Unit vectors from the head's centre: x to the right, y to the nose, z up."""

    @classmethod
    def of(cls, layout: Layout) -> Self:
        """Its scalp channels, in the file's order."""
        rows = layout.scalp_rows
        return cls(names=tuple(rows), directions=layout.directions[list(rows.values())].tolist())

    def __len__(self) -> int:
        return len(self.names)

    @property
    def vectors(self) -> FloatArray:
        return np.array(self.directions)

    @property
    def is_standard(self) -> bool:
        """Whether its names are of the 10-20 system. BioSemi's C3, between C2 and C4, is not."""
        return sum(map(is_standard, self.names)) >= _STANDARD_SHARE * len(self)

    def rows_named(self, typed: Iterable[str]) -> dict[str, int | None]:
        """The row of each name, in any letter case and with T3 to T6 for T7 to P8, or else None."""
        return rows_named(Layout(tuple(Channel(name=n, type="eeg") for n in self.names)), typed)

    def rows_for(self, other: "Cap") -> list[int | None]:
        """Its own electrode for each of the other's, where it has one.

        Makers number different caps alike, so a name outside the 10-20 system counts only if the
        electrodes of those names also lie in the same places.
        """
        rows = list(self.rows_named(other.names).values())
        cosines = [
            np.dot(self.directions[row], direction)
            for row, direction in zip(rows, other.directions, strict=True)
            if row is not None
        ]
        agree = bool(cosines) and np.median(cosines) > np.cos(np.radians(_SAME_PLACE_DEG))
        return rows if agree or (self.is_standard and other.is_standard) else [None] * len(other)

    def reaches(self, other: "Cap") -> BoolArray:
        """For each of the other's electrodes, whether it has that one or can estimate it."""
        near = (other.vectors @ self.vectors.T).max(axis=1) > np.cos(np.radians(REACH_DEG))
        return np.asarray(near | [row is not None for row in self.rows_for(other)])

    def part(self, rows: Iterable[int]) -> "Cap":
        rows = list(rows)
        return Cap(names=[self.names[r] for r in rows], directions=self.vectors[rows].tolist())

    def plus(self, other: "Cap") -> "Cap":
        return Cap(names=self.names + other.names, directions=self.directions + other.directions)

    def matrix_to(self, other: "Cap", unsound: Sequence[int] = ()) -> FloatArray:
        """From its channels to the other's: by a spline where it lacks one, or that is unsound."""
        rows = self.rows_for(other)
        matrix = np.zeros((len(other), len(self)))
        lacking = []
        for target, row in enumerate(rows):
            if row is None or row in unsound:
                lacking.append(target)
            else:
                matrix[target, row] = 1
        if lacking:
            sound = np.setdiff1d(np.arange(len(self)), unsound)
            sources, targets = self.vectors[sound], other.vectors[lacking]
            among, towards = spline_kernel(sources, sources), spline_kernel(targets, sources)
            matrix[np.ix_(np.array(lacking), sound)] = spline_fit(among, towards, ridge=1e-5)
        return matrix
