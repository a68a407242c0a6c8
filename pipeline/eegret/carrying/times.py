"""Finding the same time in two runs of a recording, whatever their rates, parts and epochs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eegret.signals import Signal

# A corrected trigger delay moves every trial, though by less than this.
_MAX_DELAY_S = 0.5


@dataclass(frozen=True)
class Clock:
    """From the samples and epochs of `old` to those of `new`."""

    old: Signal
    new: Signal

    def samples(self, start: int, stop: int) -> tuple[int, int] | None:
        """As much of that time as `new` has, or None."""
        old, new = self.old.timeline, self.new.timeline
        first, last = (
            round((at + old.origin) * new.sfreq / old.sfreq) - new.origin for at in (start, stop)
        )
        first, last = max(first, 0), min(max(last, first + 1), new.n_samples)
        return (first, last) if first < last else None

    @cached_property
    def epochs(self) -> dict[int, int]:
        """The new number of each old epoch that is the same trial, or the same time at rest."""
        old, new = self.old.epochs, self.new.epochs
        tolerance_s = 2 / min(old.sfreq, new.sfreq)
        same_length = abs(old.length / old.sfreq - new.length / new.sfreq) <= tolerance_s
        if old.is_erp != new.is_erp or not (old.is_erp or same_length):
            return {}
        before, now = (
            (np.array(signal.epochs.onsets) + signal.timeline.origin) / signal.sfreq
            for signal in (self.old, self.new)
        )
        if old.is_erp and len(before) == len(now):
            delays = now - before
            if np.ptp(delays) <= tolerance_s and abs(delays[0]) <= _MAX_DELAY_S:
                return {number: number for number in range(len(now))}
        nearest = [int(np.abs(now - onset).argmin()) for onset in before]
        return {i: j for i, j in enumerate(nearest) if abs(now[j] - before[i]) <= tolerance_s}


def share_inside(start: int, stop: int, first: int, last: int) -> float:
    """How much of `start:stop` lies in `first:last`."""
    return max(0, min(stop, last) - max(start, first)) / (stop - start)
