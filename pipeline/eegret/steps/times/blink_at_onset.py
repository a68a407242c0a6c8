from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.decisions import Criterion, Decision
from eegret.eyes import eye_derivations
from eegret.steps.scoring import against_limit
from eegret.steps.step import APP, Context, Detector, NotApplicableError


class BlinkAtOnset(Detector):
    """Rejects trials in which a blink may have hidden the stimulus."""

    name = "blink_at_onset"
    title = "Find blinks at the stimulus"
    citation = APP
    judges = "epoch"
    criteria: ClassVar = {
        "blink_at_onset": Criterion(
            label="EOG at the stimulus",
            unit="µV",
            side="high",
            meaning="The largest vertical EOG around time zero. The eyes may have been shut.",
        )
    }

    limit_uv: float = Field(default=100.0, gt=0)
    """On the absolute vertical EOG."""
    within_s: float = Field(default=0.1, gt=0)
    """On each side of time zero."""

    def describe(self) -> str:
        return (
            f"Trials were rejected if the vertical EOG passed ±{self.limit_uv:g} µV within "
            f"{1000 * self.within_s:g} ms of the event."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base = context.base
        if not base.epochs.is_erp:
            raise NotApplicableError("resting epochs have no stimulus", level=None)
        vertical = [d.weights for d in eye_derivations(base.layout) if d.axis != "horizontal"]
        if not vertical:
            raise NotApplicableError("the recording has no vertical EOG channel")
        reach = round(self.within_s * base.sfreq)
        for epoch in context.run.whole_epochs:
            onset = base.epochs.onsets[epoch]
            start, stop = max(0, onset - reach), min(onset + reach + 1, base.timeline.n_samples)
            peak = MICROVOLTS * np.abs(vertical @ context.cleaned.window(start, stop)).max()
            evidence = against_limit("blink_at_onset", peak, self.limit_uv, typical=0)
            yield Decision.weigh("epoch", str(epoch), [evidence])
