from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import mean_shift, median_step
from eegret.steps.context import Context
from eegret.steps.standard_scores import FasterDetector, Measures, Scalp, joined

_WORDING = {
    "variance": "their variance",
    "gradient": "their median absolute first difference",
    "range": "their range",
    "shift": "the deviation of their mean from its average over epochs",
}


class FasterCells(FasterDetector):
    """Rejects a channel within one epoch where it stands out among the other channels."""

    name = "faster_cells"
    title = "Find bad channels within epochs (FASTER)"
    judges = "cell"
    criteria: ClassVar = {
        "faster_cell_variance": Criterion(
            label="Variance",
            unit="µV²",
            side="both",
            meaning="The channel's variance in this epoch, among the other channels'.",
        ),
        "faster_cell_gradient": Criterion(
            label="Median step",
            unit="µV",
            side="both",
            meaning="The median step from one sample to the next. Muscle and noise raise it.",
        ),
        "faster_cell_range": Criterion(
            label="Range",
            unit="µV",
            side="both",
            meaning="From lowest to highest value. An electrode pop raises it.",
        ),
        "faster_cell_shift": Criterion(
            label="Shift of the mean",
            unit="µV",
            side="both",
            meaning="How far the channel's mean lies from its average over all epochs.",
        ),
    }

    measures: tuple[Literal["variance", "gradient", "range", "shift"], ...] = Field(
        default=("variance", "gradient", "range", "shift"), min_length=1
    )
    """The measures by which a channel is judged within an epoch."""

    def describe(self) -> str:
        return f"Within each epoch, channels were rejected {self.rule(self.measures, _WORDING)}"

    def detect(self, context: Context) -> Iterator[Decision]:
        scalp, epochs = Scalp.of(context), context.run.whole_epochs

        def measure(cleaned: Cleaned) -> Measures:
            cells = joined(
                {
                    "variance": batch.var(axis=-1),
                    "gradient": median_step(batch),
                    "range": np.ptp(batch, axis=-1),
                    "mean": batch.mean(axis=-1),
                }
                for batch in (MICROVOLTS * b[:, scalp.rows] for b in cleaned.baselined(epochs))
            )
            cells["shift"] = mean_shift(cells["mean"], ~cleaned.rejected.epochs[epochs])
            return {f"faster_cell_{name}": cells[name] for name in self.measures}

        scores = self.score(context, scalp.measure(context, measure), scalp.kept, "channel")
        return scalp.cell_decisions(epochs, scores)
