from typing import ClassVar

import numpy as np

from eegret.decisions import Criterion, Decision
from eegret.eyes import Derivation, eye_derivations
from eegret.numerics.covariance import correlation, mean_and_covariance
from eegret.steps.components.judging import ComponentDetector
from eegret.steps.step import Context, NotApplicableError


class EyeComponents(ComponentDetector):
    """Rejects components that follow the EOG. Each EOG pair or single channel is tested alone."""

    name = "eye_components"
    title = "Find eye components"
    bounded = ("eog_correlation",)
    criteria: ClassVar = {
        "eog_correlation": Criterion(
            label="EOG correlation",
            side="high",
            meaning="The absolute correlation with the EOG. Blinks and eye movements raise it.",
        )
    }

    def describe(self) -> str:
        return "Components were rejected if their correlation with an EOG was a high outlier."

    def detect(self, context: Context) -> list[Decision]:
        derivations = eye_derivations(context.base.layout)
        if not derivations:
            raise NotApplicableError(
                "the recording has no EOG channel. Blinks stay in the data unless you reject "
                "their components"
            )
        batches = context.sources(extra=np.array([d.weights for d in derivations]))
        r = np.abs(correlation(mean_and_covariance(batches)[1]))
        n = len(r) - len(derivations)
        values = {self._declare(context, d): r[n + i, :n] for i, d in enumerate(derivations)}
        return self.judge_components(context, values)

    def _declare(self, context: Context, derivation: Derivation) -> str:
        names = [context.base.layout.names[row] for row in np.flatnonzero(derivation.weights)]
        name = f"eog_correlation:{'-'.join(names)}"
        label = f"Correlation with {' − '.join(names)}"
        context.criteria[name] = self.criteria["eog_correlation"].model_copy(
            update={"label": label}
        )
        return name
