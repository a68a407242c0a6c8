from collections import Counter
from typing import ClassVar

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, IntArray
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision
from eegret.numerics.biweight import biweight_sd
from eegret.numerics.features import mean_step
from eegret.steps.scoring import OutlierDetector
from eegret.steps.step import Context


class OutlyingCells(OutlierDetector):
    """Rejects a channel within one epoch where it is far larger or rougher than the others."""

    name = "outlying_cells"
    title = "Find bad channels within epochs"
    judges = "cell"
    criteria: ClassVar = {
        "cell_dispersion": Criterion(
            label="Dispersion",
            unit="µV",
            side="high",
            meaning="The channel's biweight SD in this epoch, among the other channels'.",
        ),
        "cell_roughness": Criterion(
            label="Roughness",
            unit="µV",
            side="high",
            meaning="The mean step from one sample to the next. Muscle and noise raise it.",
        ),
    }

    def describe(self) -> str:
        return (
            "Within each epoch, channels were rejected if their biweight SD or their mean "
            "absolute first difference was a high outlier."
        )

    def detect(self, context: Context) -> list[Decision]:
        layout, epochs = context.base.layout, context.run.whole_epochs
        kept, bad = context.cleaned.link.kept, np.flatnonzero(context.cleaned.rejected.channels)
        values = _scores(context.cleaned, epochs, kept)
        if bad.size:  # They are scored as they would be if a reviewer restored them.
            restored = _scores(context.restored(), epochs, bad)
            values = {name: np.hstack([values[name], restored[name]]) for name in values}

        rows = np.concatenate([kept, bad])
        flagged: list[tuple[int, Decision]] = []
        unjudged = False
        for i, epoch in enumerate(epochs):
            limits = {name: self.threshold(name, v[i, : len(kept)]) for name, v in values.items()}
            unjudged |= None in limits.values()
            beyond = [values[name][i] > limit[0] for name, limit in limits.items() if limit]
            for j in np.flatnonzero(np.any(beyond, axis=0)):
                scores = ((name, values[name][i, j], limits[name]) for name in values)
                flagged.append((rows[j], self.decide(f"{epoch}:{layout.names[rows[j]]}", scores)))
        if unjudged:
            self.note_no_threshold(context)

        # A rejected channel that stands out in most epochs has one fault, which its own decision
        # covers. Cells on top of it would undo a reviewer's keep.
        counts = Counter(row for row, _ in flagged)
        covered = {row for row in bad.tolist() if counts[row] > len(epochs) / 2}
        return [decision for row, decision in flagged if row not in covered]


def _scores(cleaned: Cleaned, epochs: IntArray, rows: IntArray) -> dict[str, FloatArray]:
    """Each criterion's values, shape (epochs, rows)."""
    batches = (MICROVOLTS * batch[:, rows] for batch in cleaned.batches(epochs))
    spread, roughness = zip(*((biweight_sd(b), mean_step(b)) for b in batches), strict=True)
    return {"cell_dispersion": np.vstack(spread), "cell_roughness": np.vstack(roughness)}
