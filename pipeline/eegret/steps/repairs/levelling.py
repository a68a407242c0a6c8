"""What the repairs of cells share where the signal still has offsets and drift."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.signal import detrend

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.chain.links import Local
from eegret.steps.context import Context

_LEAST_HIGHPASS_HZ = 0.05
_MOST_OFFSET_UV = 20
_SEGMENT_S = 2


def keeps_levels(context: Context, sentence: str) -> bool:
    """Whether a repair must keep each channel's own level. If so, its `sentence` says it."""
    base = context.base
    if (base.highpass_hz or 0) >= _LEAST_HIGHPASS_HZ:
        # An amplifier's high-pass may come before an offset, and a header may be wrong.
        means = (base.samples[row].mean() for row in context.cleaned.link.kept)
        if MICROVOLTS * max(map(abs, means)) < _MOST_OFFSET_UV:
            return False
    if any(isinstance(op, Local) and "component" in op.acts_on for op in context.run.chain):
        context.note(
            "levels_shifted",
            "Cells and stretches are repaired after components were filtered, in a signal with "
            "offsets or drift, so a repair may insert a step. Repair them earlier, or high-pass.",
        )
    context.description = (
        f"{sentence} Each repair was matched to its channel's level just before and after."
    )
    return True


def without_drift(parts: Iterable[FloatArray], sfreq: float) -> Iterator[FloatArray]:
    """Each part less a line in every few seconds, so that weights are fitted to the EEG."""
    for part in parts:
        segments = np.array_split(part, max(1, round(part.shape[1] / sfreq / _SEGMENT_S)), axis=1)
        yield np.hstack([detrend(segment) for segment in segments])
