from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import Norm, fit_norm
from eegret.steps.channels.scads_channels import SCADS, SCADS_MEASURES, cell_measures
from eegret.steps.context import Context
from eegret.steps.standard_scores import Scalp, Scores, warn_if_few
from eegret.steps.step import Detector

_COMPARED = {"epochs": "this channel in the other epochs", "channels": "the other channels"}


class ScadsCells(Detector):
    """Rejects a channel within one epoch where it is unusually large, small or jumpy."""

    name = "scads_cells"
    title = "Find bad channels within epochs (SCADS-like)"
    citation = SCADS
    judges = "cell"
    criteria: ClassVar = {
        f"scads_{name}_among_{among}": Criterion(
            label=f"{label}, among {among}",
            unit="µV",
            side="both",
            meaning=f"{start} in this epoch, beside {others}.",
        )
        for among, others in _COMPARED.items()
        for name, (label, start) in SCADS_MEASURES.items()
    }

    among: Literal["epochs", "channels"] = "epochs"
    """Compare with the channel's own other epochs (SCADS's first pass, around their median), or
    with the other channels in that epoch (its second pass, by z-score)."""
    limit: float = Field(default=3.0, ge=1, le=20)
    """How many root mean square deviations (among epochs) or SDs (among channels) are allowed."""

    def describe(self) -> str:
        norm = (
            "root mean square deviations from that channel's median over epochs"
            if self.among == "epochs"
            else "SDs from the mean over channels"
        )
        return (
            "Within each epoch, channels were rejected if their largest absolute value, SD or "
            f"largest first difference lay over {self.limit:g} {norm}."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        scalp, epochs = Scalp.of(context), context.run.whole_epochs
        kept = scalp.kept if self.among == "channels" else ~context.cleaned.rejected.epochs[epochs]

        def norm(cells: FloatArray) -> Norm:
            if self.among == "channels":
                return fit_norm(cells, kept)
            return Norm(*(part.T for part in fit_norm(cells.T, kept, around_median=True)))

        values = {
            f"scads_{name}_among_{self.among}": cells
            for name, cells in cell_measures(context, scalp).items()
        }
        norms = {name: norm(cells) for name, cells in values.items()}
        warn_if_few(context, self, int(kept.sum()), self.among.removesuffix("s"), self.limit)
        return scalp.cell_decisions(epochs, Scores(values, norms, self.limit))
