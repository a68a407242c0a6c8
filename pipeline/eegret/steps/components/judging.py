"""What APP's detectors of components share."""

from collections.abc import Mapping

from eegret.arrays import FloatArray
from eegret.decisions import Decision
from eegret.steps.scoring import OutlierDetector
from eegret.steps.step import Context


class ComponentDetector(OutlierDetector):
    """Judges the components of the latest decomposition."""

    judges = "component"
    needs_decomposition = True

    def judge_components(
        self, context: Context, values: Mapping[str, FloatArray]
    ) -> list[Decision]:
        """Each criterion is judged among all components, so the detectors' order doesn't matter."""
        return self.judge(context, context.component_targets, values)
