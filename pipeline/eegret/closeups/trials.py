"""What is left of a recording: its trials in each condition, and its usable time."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from eegret.cleaning import Cleaned
from eegret.decisions import Decision, Override
from eegret.errors import OverrideError
from eegret.values import Value
from eegret.verdicts import effective


class TrialsLeft(Value):
    condition: str
    total: int
    kept: int
    otherwise: int
    """How many would be kept if the item had the other verdict."""


class RecordingCloseup(Value):
    """Times are seconds. The first three add up to the recording's length."""

    usable: float
    rejected: float
    missing: float
    """In gaps."""
    longest: float
    """Of the usable time, in one piece."""
    in_epochs: float
    """Covered by a kept epoch."""
    trials: list[TrialsLeft]


def recording_closeup(cleaned: Cleaned) -> RecordingCloseup:
    timeline, grid = cleaned.run.base.timeline, cleaned.run.base.epochs
    usable = [stop - start for start, stop in cleaned.good_pieces()]
    present = sum(stop - start for start, stop in timeline.pieces())
    steps = np.diff(np.sort(grid.starts[cleaned.kept_epochs]), append=2 * timeline.n_samples)
    return RecordingCloseup(
        usable=sum(usable) / grid.sfreq,
        rejected=(present - sum(usable)) / grid.sfreq,
        missing=(timeline.n_samples - present) / grid.sfreq,
        longest=max(usable, default=0) / grid.sfreq,
        in_epochs=steps.clip(max=grid.length).sum() / grid.sfreq,
        trials=trials_left(cleaned),
    )


def trials_left(cleaned: Cleaned, reversal: Override | None = None) -> list[TrialsLeft]:
    """A `reversal` that would be refused changes nothing."""
    run, conditions = cleaned.run, cleaned.run.base.epochs.conditions

    def count(decisions: Iterable[Decision]) -> Counter[str]:
        kept = (d for d in decisions if d.kind == "epoch" and d.verdict == "keep")
        return Counter(conditions[int(decision.target)] for decision in kept)

    kept = otherwise = count(cleaned.decisions)
    if reversal:
        with suppress(OverrideError):
            otherwise = count(effective(run.decisions, [*cleaned.overrides, reversal], run.targets))
    return [
        TrialsLeft(condition=name, total=total, kept=kept[name], otherwise=otherwise[name])
        for name, total in sorted(Counter(conditions).items())
    ]
