"""What the detectors of components share."""

from collections.abc import Iterator, Mapping

import numpy as np

from eegret.arrays import FloatArray
from eegret.decisions import Decision
from eegret.steps.scoring import OutlierDetector
from eegret.steps.step import Context


class ComponentDetector(OutlierDetector):
    """Judges the components of the latest decomposition."""

    judges = "component"
    needs_decomposition = True

    def sources(self, context: Context, extra: FloatArray | None = None) -> Iterator[FloatArray]:
        """The components in batches of kept epochs, and below them `extra` mixtures of channels."""
        replay, matrix = context.cleaned.sources(context.latest_decomposition())
        if extra is not None:
            matrix = np.vstack([matrix, extra])
        for group in context.base.epoch_groups(context.cleaned.kept_epochs):
            yield matrix @ replay.cut(group)

    def judge_components(
        self, context: Context, values: Mapping[str, FloatArray]
    ) -> list[Decision]:
        """Each criterion is judged among all components, so the detectors' order doesn't matter."""
        name = context.latest_decomposition()
        targets = [f"{name}:{i}" for i in range(len(context.run.decompositions[name]))]
        return self.judge(context, targets, values)
