from collections import Counter
from collections.abc import Iterator
from typing import ClassVar

from pydantic import Field

from eegret.decisions import Criterion, Decision
from eegret.steps.channels.scads_channels import SCADS
from eegret.steps.context import Context
from eegret.steps.scoring import against_limit
from eegret.steps.step import Detector


class CrowdedEpochs(Detector):
    """Rejects epochs in which earlier steps rejected too many channels to interpolate."""

    name = "crowded_epochs"
    title = "Find epochs with many bad channels"
    citation = SCADS
    judges = "epoch"
    criteria: ClassVar = {
        "crowded_cells": Criterion(
            label="Bad channels in the epoch",
            side="high",
            meaning="How many otherwise good channels the machine rejected in this epoch.",
        )
    }

    max_channels: int = Field(default=9, ge=1, le=256)
    """The most channels that may be bad in a kept epoch, not counting those bad throughout."""

    def describe(self) -> str:
        return f"Epochs with {self.max_channels + 1} or more bad channels were rejected."

    def detect(self, context: Context) -> Iterator[Decision]:
        rejected = context.cleaned.rejected
        counts = Counter(cell.number for cell in rejected.cells if not rejected.channels[cell.row])
        for epoch in context.run.whole_epochs.tolist():
            evidence = against_limit("crowded_cells", counts[epoch], self.max_channels, typical=0)
            yield Decision.weigh("epoch", str(epoch), [evidence])
