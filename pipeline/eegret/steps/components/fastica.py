from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.ica import Unmixing, fastica
from eegret.steps.components.fitting import Ica


class FastIca(Ica):
    """Finds uncorrelated components that are as far from normal as they can be."""

    name = "fastica"
    title = "Fit components (FastICA)"
    citation = "Hyvärinen (1999)"

    max_iterations: int = Field(default=200, ge=1)
    """The fit stops here, settled or not."""
    tolerance: float = Field(default=1e-4, ge=1e-6, lt=1)
    """The fit has settled when no component turns by more than this."""

    def describe(self) -> str:
        return f"{self.data} were decomposed by symmetric FastICA."

    def fit(self, white: FloatArray) -> Unmixing:
        return fastica(white, **self.model_dump(include={"max_iterations", "tolerance", "seed"}))
