"""What the iterative kinds of ICA share."""

from abc import abstractmethod

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.ica import Unmixing
from eegret.steps.step import Context, Decomposer
from eegret.steps.training import Training


class Ica(Decomposer):
    max_samples: int = Field(default=200_000, ge=1000)
    """More training samples than this are thinned evenly, which bounds time and memory."""
    max_iterations: int = Field(default=500, ge=1)
    """The fit stops here, settled or not."""
    seed: int = Field(default=0, ge=0, lt=2**32)
    """Of the random start."""

    @abstractmethod
    def fit(self, white: FloatArray) -> Unmixing: ...

    def unmix(self, context: Context, training: Training) -> FloatArray:
        white = training.white_samples(self.max_samples)
        context.description = (
            f"{self.describe()} It fitted {len(white)} components to {white.shape[1]:,} samples."
        )
        unmixing = self.fit(white)
        if unmixing.converged is False:
            context.note(
                "not_converged",
                f"The ICA had not settled after {self.max_iterations} iterations. That is usual "
                "among weak components, but check those that were removed.",
                "info",
            )
        return unmixing.matrix
