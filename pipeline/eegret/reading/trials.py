"""A table with a row for each trial, and which row belongs to which event."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.errors import NeedsInputError
from eegret.tables import Table
from eegret.timeline import Event
from eegret.wording import counted

Cell = float | str | None
_TOLERANCE_S = 0.05


@dataclass(frozen=True)
class TrialTable:
    columns: dict[str, list[Cell]]
    samples: list[int | None]
    """Each row's sample in the source, from a column `onset` in seconds."""
    tolerance: float
    """How many samples from its event a row's onset may lie."""

    @classmethod
    def of(
        cls, files: Sequence[tuple[Table | None, int]], *, sfreq: float, delay_ms: float
    ) -> Self | None:
        """From the table and the length in samples of each of the files that were joined."""
        names = dict.fromkeys(name for table, _ in files if table for name in table.columns)
        merged = cls({name: [] for name in names}, [], max(1, _TOLERANCE_S * sfreq))
        edge = round(delay_ms / 1000 * sfreq)
        for table, n_samples in files:
            if table:
                blank: list[Cell] = [None] * len(table.rows)
                own = {name: table.values(name) for name in table.columns}
                for name, column in merged.columns.items():
                    column.extend(own.get(name, blank))
                merged.samples.extend(
                    edge + round(onset * sfreq)
                    if isinstance(onset, float) and abs(onset) < 1e9
                    else None
                    for onset in own.get("onset", blank)
                )
            edge += n_samples
        return merged if merged.samples else None

    def rows_for(
        self, trials: Sequence[Event], candidates: Sequence[Event], origin: int
    ) -> tuple[list[int], bool]:
        """Each trial's row, and whether it was found by its onset and not by its order.

        `candidates` are all the events that could have been trials. The table may have a row for
        each of those, or for just the trials.
        """
        timed = np.array([np.nan if sample is None else sample for sample in self.samples])
        rows = [self._nearest(trial, np.abs(timed - origin - trial.sample)) for trial in trials]
        if len(set(rows) - {None}) == len(rows):
            return [row for row in rows if row is not None], True
        for events in (candidates, trials):
            if len(events) == len(timed):
                _require_same_pace(timed, np.array([event.sample for event in events]))
                order = {event: row for row, event in enumerate(events)}
                return [order[trial] for trial in trials], False
        raise NeedsInputError(
            f"The trial table has {counted(len(self.samples), 'row')}, and the recording "
            f"{counted(len(candidates), 'trial')}. Give it one row for each trial, in order, or a "
            "column named onset with each one's time in seconds.",
            "trial_table",
        )

    def _nearest(self, trial: Event, distances: FloatArray) -> int | None:
        """Of the rows near enough, the nearest that names this event, or else the nearest."""
        near = sorted(
            np.flatnonzero(distances <= self.tolerance).tolist(), key=distances.__getitem__
        )
        named = (r for r in near if any(as_text(c[r]) == trial.name for c in self.columns.values()))
        return next(named, near[0] if near else None)


def _require_same_pace(onsets: FloatArray, samples: IntArray) -> None:
    """Onsets on another clock, or in another unit, still tell whether the rows are in order."""
    known = np.isfinite(onsets)
    if known.sum() < 2 or not np.ptp(onsets[known]):
        return
    slope, intercept = np.polyfit(onsets[known], samples[known], 1)
    miss = np.abs(slope * onsets[known] + intercept - samples[known]).max()
    if slope <= 0 or miss > np.median(np.diff(samples)) / 4:
        raise NeedsInputError(
            "The trial table's onsets fit neither the times nor the order of this recording's "
            "trials. Check that the table is its own, and sort it by time.",
            "trial_table",
        )


def as_text(cell: Cell) -> str | None:
    return f"{cell:.15g}" if isinstance(cell, float) else cell
