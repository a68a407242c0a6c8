from typing import ClassVar

from pydantic import Field

from eegret.decisions import Criterion, Decision
from eegret.numerics.features import autocorrelation
from eegret.steps.components.judging import ComponentDetector
from eegret.steps.step import Context, NotApplicableError


class MuscleComponents(ComponentDetector):
    """Rejects components that change as quickly as noise does."""

    name = "muscle_components"
    title = "Find muscle components"
    bounded = ("autocorrelation",)
    criteria: ClassVar = {
        "autocorrelation": Criterion(
            label="Autocorrelation",
            side="low",
            meaning="How much the component resembles itself a moment later. Muscle lowers it.",
        )
    }

    lag_s: float = Field(default=0.02, gt=0)
    """Rounded to whole samples."""

    def describe(self) -> str:
        return (
            f"Components were rejected if their autocorrelation at {1000 * self.lag_s:g} ms "
            "was a low outlier."
        )

    def detect(self, context: Context) -> list[Decision]:
        lag = max(1, round(self.lag_s * context.base.sfreq))
        if lag >= context.base.epochs.length:
            raise NotApplicableError("the epochs are shorter than its lag")
        values = {"autocorrelation": autocorrelation(context.sources(), lag)}
        return self.judge_components(context, values)
