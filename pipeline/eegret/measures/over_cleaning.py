"""How much of the signal the repairs have left.

Both sides have the same channels, epochs, reference and tapers, so that only what the repairs
took counts, and nothing of a rejected channel's noise.
"""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from eegret.arrays import FloatArray
from eegret.chain.joins import TaperJoins
from eegret.chain.links import Link
from eegret.measures.batches import Batch, over_batches

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned

ALPHA_HZ = (8.0, 13.0)
POSTERIOR = -0.5
"""A channel is posterior if its direction has less than this towards the nose."""


class PowerKept(NamedTuple):
    """Shares, or None where there was no power to keep."""

    variance: float | None
    alpha: float | None


def powers(link: Link, batch: Batch) -> FloatArray:
    """The kept channels' power at 1 to 40 Hz, and their posterior alpha."""
    kept = batch.coefficients
    if len(link.kept) < len(batch.rows):
        kept = kept[:, ~link.rejected.channels[batch.rows]]
        kept -= kept.mean(axis=1, keepdims=True)
    alpha = kept[
        :, link.base.layout.directions[link.kept, 1] < POSTERIOR, batch.band.part(ALPHA_HZ)
    ]
    return np.array([np.vecdot(part, part).sum(dtype=np.float64) for part in (kept, alpha)])


def power_kept(cleaned: "Cleaned", left: FloatArray, threads: int) -> PowerKept:
    """`left` is the sum of the `powers` of the cleaned epochs."""
    link = cleaned.link
    tapered = cleaned.replay([op for op in cleaned.run.chain if isinstance(op, TaperJoins)])
    parts = over_batches(partial(powers, link), tapered, cleaned.kept_epochs, link.kept, threads)
    had = sum(parts, np.zeros(2))
    return PowerKept(*(float(a / b) if b > 0 else None for a, b in zip(left, had, strict=True)))
