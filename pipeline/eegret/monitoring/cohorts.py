"""The recordings of one task at all sites, as arrays."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.monitoring.digests import Electrode
from eegret.monitoring.indicators import INDICATORS, Indicator

# About 27°. C3 of BioSemi's cap of 128 is not C3 of the 10-20 system.
_SAME_PLACE = 0.3


class Faults(NamedTuple):
    """The arrays have shape (recordings, electrodes)."""

    electrodes: list[Electrode]
    bad: BoolArray
    present: BoolArray


@dataclass(frozen=True)
class Cohort:
    """Each array and sequence has an entry for each recording, in the order of upload."""

    n_sites: int
    site: IntArray
    numbers: NDArray[Any]
    """From `read_numbers`."""
    cap: Sequence[str]
    bad: Sequence[bytes]
    electrodes: Mapping[tuple[int, str], Sequence[Electrode]]
    """By site and cap."""

    def __len__(self) -> int:
        return len(self.site)

    @cached_property
    def rows(self) -> list[IntArray]:
        """Each site's recordings."""
        return [np.flatnonzero(self.site == site) for site in range(self.n_sites)]

    @cached_property
    def indicators(self) -> list[Indicator]:
        """Those that some recording has."""
        return [one for name, one in INDICATORS.items() if np.isfinite(self.numbers[name]).any()]

    def values(self, indicator: Indicator) -> FloatArray:
        """In the indicator's unit, and without the noise of single precision."""
        return indicator.shown(self.numbers[indicator.name].astype(np.float64)).round(4)

    def measured(self, indicator: Indicator) -> list[IntArray]:
        """Each site's recordings that have a value."""
        has_value = np.isfinite(self.numbers[indicator.name])
        return [rows[has_value[rows]] for rows in self.rows]

    @cached_property
    def faults(self) -> Faults:
        """Electrodes of different caps are one if they have the same name and about one place."""
        wearers = defaultdict(list)
        for row, key in enumerate(zip(self.site.tolist(), self.cap, strict=True)):
            wearers[key].append(row)
        known: list[Electrode] = []
        namesakes: dict[str, list[int]] = defaultdict(list)
        columns: dict[tuple[int, str], list[int]] = {}
        # The densest cap sets the places, so that its electrodes stay apart.
        for key in sorted(wearers, key=lambda key: -len(self.electrodes[key])):
            own = columns[key] = []
            for electrode in self.electrodes[key]:
                same = namesakes[electrode.name.casefold()]
                near = (c for c in same if math.dist(known[c][1:], electrode[1:]) < _SAME_PLACE)
                if (column := next(near, None)) is None:
                    same.append(column := len(known))
                    known.append(electrode)
                own.append(column)

        bad, present = np.zeros((2, len(self), len(known)), dtype=bool)
        for key, rows in wearers.items():
            bits = np.frombuffer(b"".join(self.bad[row] for row in rows), np.uint8)
            cells = np.ix_(rows, columns[key])
            bad[cells] = np.unpackbits(bits.reshape(len(rows), -1), axis=1, count=len(columns[key]))
            present[cells] = True
        return Faults(known, bad, present)
