from typing import ClassVar

from pydantic import Field

from eegret.decisions import Criterion, Decision
from eegret.numerics.features import spatial_discontinuity
from eegret.steps.components.judging import ComponentDetector
from eegret.steps.step import Context


class DiscontinuousComponents(ComponentDetector):
    """Rejects components that sit on one electrode, which no source inside the head can."""

    name = "discontinuous_components"
    title = "Find single-electrode components"
    citation = "Mognon et al. (2011)"
    criteria: ClassVar = {
        "discontinuity": Criterion(
            label="Spatial discontinuity",
            side="high",
            meaning="How far one electrode stands out from its neighbours in the map (GDSF).",
        )
    }

    n_neighbours: int = Field(default=10, ge=1)
    """With how many of the nearest channels each one is compared."""

    def describe(self) -> str:
        return "Components were rejected if their spatial discontinuity was a high outlier."

    def detect(self, context: Context) -> list[Decision]:
        maps = context.decomposition.maps
        rows = context.cleaned.link.sound
        values = spatial_discontinuity(
            maps[rows], context.base.layout.directions[rows], n_neighbours=self.n_neighbours
        )
        return self.judge_components(context, {"discontinuity": values})
