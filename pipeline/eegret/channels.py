"""A recording's channels, and the sets of them that steps work on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.numerics.sphere import unit_directions
from eegret.numerics.splines import spline_kernel
from eegret.values import Value

MIN_CHANNELS = 4
"""The fewest scalp channels that fix a sphere, and so the fewest that a repair can draw on."""
_SYNONYMS = [("t3", "t7"), ("t4", "t8"), ("t5", "p7"), ("t6", "p8")]


class Channel(Value):
    name: str
    type: str
    """As MNE spells it. Only scalp channels are `eeg`."""
    position: tuple[float, float, float] | None = None
    """Metres, in MNE's head frame: x to the right, y to the nose, z up."""
    mastoid: bool = False
    """A mastoid or an earlobe: cleaned along with the scalp channels, but never judged."""
    reference: bool = False
    """The online reference: flat as recorded, yet sound."""


@dataclass(frozen=True)
class Layout:
    """Channels in the order of the signal's rows."""

    channels: tuple[Channel, ...]

    def __len__(self) -> int:
        return len(self.channels)

    @cached_property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @cached_property
    def scalp(self) -> IntArray:
        """Rows of the scalp channels, ordered by name so that a file's order changes no result."""
        return self._rows(lambda channel: channel.type == "eeg")

    @cached_property
    def scalp_rows(self) -> dict[str, int]:
        """Each scalp channel's row by its name, in the file's order."""
        return {self.names[row]: row for row in sorted(self.scalp.tolist())}

    @cached_property
    def referenced(self) -> IntArray:
        """Rows that share the scalp channels' reference."""
        return self._rows(lambda channel: channel.type == "eeg" or channel.mastoid)

    @cached_property
    def potentials(self) -> IntArray:
        """Rows that hold the body's potentials, and so are filtered and baselined."""
        return self._rows(lambda c: c.type in ("eeg", "eog", "ecg", "emg") or c.mastoid)

    @cached_property
    def drawn(self) -> list[int]:
        """The scalp, and then the body's other potentials, each in the file's order."""
        scalp = list(self.scalp_rows.values())
        return scalp + sorted(set(self.potentials.tolist()) - set(scalp))

    @cached_property
    def eog(self) -> IntArray:
        return self._rows(lambda channel: channel.type == "eog")

    @property
    def is_placed(self) -> bool:
        """Whether there are scalp channels, and their positions are known."""
        return bool(self.scalp.size) and all(self.channels[row].position for row in self.scalp)

    @cached_property
    def directions(self) -> FloatArray:
        """Each row's place on the unit sphere, shape (channels, 3); NaN off the scalp."""
        directions = np.full((len(self), 3), np.nan)
        positions = np.array([self.channels[row].position for row in self.scalp])
        directions[self.scalp] = unit_directions(positions)
        return directions

    @cached_property
    def kernel(self) -> FloatArray:
        """The spherical spline's kernel between every two rows."""
        return spline_kernel(self.directions, self.directions)

    def _rows(self, wanted: Callable[[Channel], bool]) -> IntArray:
        rows = [row for row, channel in enumerate(self.channels) if wanted(channel)]
        return np.array(sorted(rows, key=self.names.__getitem__), dtype=np.intp)


def rows_named(layout: Layout, typed: Iterable[str]) -> dict[str, int | None]:
    """The row of each name, in any letter case and with T3 to T6 for T7 to P8, or else None."""
    rows = {name.casefold(): row for row, name in enumerate(layout.names)}
    for pair in _SYNONYMS:
        for name, other in (pair, pair[::-1]):
            if other in rows:
                rows.setdefault(name, rows[other])
    return {name: rows.get(name.strip().casefold()) for name in typed}
