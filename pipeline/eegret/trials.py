"""A table with a row for each trial, and which row belongs to which event."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from eegret.errors import NeedsInputError
from eegret.tables import Table
from eegret.timeline import Event
from eegret.wording import counted

Cell = float | str | None


@dataclass(frozen=True)
class TrialTable:
    columns: dict[str, list[Cell]]
    samples: list[int | None]
    """Each row's sample in the source, from a column `onset` in seconds."""

    @classmethod
    def of(
        cls, files: Sequence[tuple[Table | None, int]], *, sfreq: float, delay_ms: float
    ) -> Self | None:
        """From the table and the length in samples of each of the files that were joined."""
        names = dict.fromkeys(name for table, _ in files if table for name in table.columns)
        merged = cls({name: [] for name in names}, [])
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
        at: dict[int | None, list[int]] = defaultdict(list)
        for row, sample in enumerate(self.samples):
            at[sample].append(row)
        near = [
            [r for step in (0, -1, 1) for r in at.get(origin + t.sample + step, [])] for t in trials
        ]
        if all(near):
            return [self._naming(t, rows) for t, rows in zip(trials, near, strict=True)], True
        for events in (candidates, trials):
            if len(events) == len(self.samples):
                order = {event: row for row, event in enumerate(events)}
                return [order[trial] for trial in trials], False
        raise NeedsInputError(
            f"The trial table has {counted(len(self.samples), 'row')}, and the recording "
            f"{counted(len(candidates), 'trial')}. Give it one row for each trial, in order, or a "
            "column named onset with each one's time in seconds.",
            "trial_table",
        )

    def _naming(self, trial: Event, rows: list[int]) -> int:
        """Of rows with one onset, the one that names this event, or else the first."""
        named = (r for r in rows if any(as_text(c[r]) == trial.name for c in self.columns.values()))
        return next(named, rows[0])


def as_text(cell: Cell) -> str | None:
    return f"{cell:.15g}" if isinstance(cell, float) else cell
