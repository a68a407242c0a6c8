"""Which EOG channels are a pair, judged by their names."""

import re
from typing import Literal, NamedTuple

import numpy as np

from eegret.arrays import FloatArray
from eegret.channels import Layout

BLINK = "detected_blink"
"""The name of the event at each blink's peak."""

Axis = Literal["vertical", "horizontal", "unknown"]

# The first match counts. `LVEOG` is the lower vertical one, so a stated axis outranks a side.
_AXES: list[tuple[Axis, str]] = [
    ("vertical", r"veog|eog.?v|^[si]o\d?$"),
    ("horizontal", r"heog|eog.?h|^lo\d?$"),
    ("vertical", r"up|down|low|sup|inf|above|below|top|bottom|^[usi]eog|eog.?[udsi]$"),
    ("horizontal", r"left|right|^[lr].?eog|eog.?[lr]$|^[lr]oc"),
]
_RIGHT = r"right|^r.?veog|veog.?r$"


class Derivation(NamedTuple):
    axis: Axis
    weights: FloatArray
    """Over all channels. The sign is arbitrary."""


def eye_derivations(layout: Layout) -> list[Derivation]:
    """The difference of each axis's two channels, and each other EOG channel alone."""
    identity = np.eye(len(layout))
    derivations = []
    for axis in ("vertical", "horizontal", "unknown"):
        rows = [row for row in layout.eog if _axis(layout.names[row]) == axis]
        if len(rows) == 2 and axis != "unknown" and not _one_at_each_eye(layout, rows):
            derivations.append(Derivation(axis, identity[rows[0]] - identity[rows[1]]))
        else:
            derivations += [Derivation(axis, identity[row]) for row in rows]
    return derivations


def _axis(name: str) -> Axis:
    return next((axis for axis, marks in _AXES if re.search(marks, name.lower())), "unknown")


def _one_at_each_eye(layout: Layout, rows: list[int]) -> bool:
    """Two channels that see a blink alike, so that their difference would cancel it."""
    names = sorted(layout.names[row].lower() for row in rows)
    same_height = names in (["io1", "io2"], ["so1", "so2"])
    return same_height or any(_axis(n) == "vertical" and re.search(_RIGHT, n) for n in names)
