"""What the writers of cleaned signals share: the samples as a stream, their marks and units."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from eegret.arrays import FloatArray, blocks
from eegret.chain.references import CurrentSourceDensity, final_reference
from eegret.cleaning import Cleaned
from eegret.errors import EegretError

Form = Literal["epochs", "continuous"]
REJECTED, PAUSE = "BAD_rejected", "BAD_ACQ_SKIP"
"""The names of bad time, as in `Cleaned.raw`."""


class Mark(NamedTuple):
    start: int
    length: int
    """In samples. An instant has 0."""
    name: str
    kind: Literal["event", "bad", "break"]


def marks(cleaned: Cleaned) -> list[Mark]:
    """Of the continuous signal, in order of time."""
    timeline = cleaned.run.base.timeline
    found = [Mark(at, 0, "boundary", "break") for at in timeline.breaks]
    found += [Mark(gap.start, gap.stop - gap.start, PAUSE, "bad") for gap in timeline.gaps]
    found += [Mark(start, stop - start, REJECTED, "bad") for start, stop in cleaned.rejected_time()]
    found += [Mark(event.sample, event.length, event.name, "event") for event in timeline.events]
    return sorted(found, key=lambda mark: mark.start)


def si_units(cleaned: Cleaned) -> list[Literal["V", "V/m²"] | None]:
    """Each channel's unit in `cleaned`. None is whatever the source gave, such as trigger codes."""
    layout = cleaned.run.base.layout
    is_density = isinstance(final_reference(cleaned.run.chain), CurrentSourceDensity)
    return [
        "V/m²" if is_density and row in layout.scalp else "V" if row in layout.potentials else None
        for row in range(len(layout))
    ]


def require_epochs(cleaned: Cleaned) -> None:
    if not cleaned.kept_epochs.size:
        raise EegretError(
            "Every epoch is rejected, so there are none to export. Keep one first, or export the "
            "continuous signal."
        )


def continuous_blocks(cleaned: Cleaned) -> Iterator[FloatArray]:
    base = cleaned.run.base
    for block in blocks(0, base.timeline.n_samples, width=len(base.layout)):
        yield cleaned.window(block.start, block.stop)


def write_multiplexed(cleaned: Cleaned, form: Form, gains: Sequence[float], path: Path) -> None:
    """Little-endian float32, all channels of one sample after another. Epochs go end to end."""
    pieces = (
        cleaned.baselined(cleaned.kept_epochs) if form == "epochs" else continuous_blocks(cleaned)
    )
    with path.open("wb") as file:
        for piece in pieces:
            file.write((piece.swapaxes(-1, -2) * np.array(gains)).astype("<f4").tobytes())
