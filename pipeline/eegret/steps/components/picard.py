from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.ica import Unmixing
from eegret.numerics.picard import picard
from eegret.steps.components.fitting import Ica


class Picard(Ica):
    """Solves the same problem as Infomax, in far fewer iterations."""

    name = "picard"
    title = "Fit components (Picard)"
    citation = "Ablin et al. (2018)"

    extended: bool = True
    """Also separate sources with light tails, such as mains, as extended Infomax does."""
    orthogonal: bool = False
    """Keep the components uncorrelated, which solves FastICA's problem instead."""
    tolerance: float = Field(default=1e-4, ge=1e-5, lt=1)
    """The fit has settled when no entry of the gradient is larger."""

    def describe(self) -> str:
        variant = f"{'extended ' * self.extended}Picard{'-O' * self.orthogonal}"
        return f"{self.data} were decomposed by {variant}."

    def fit(self, white: FloatArray) -> Unmixing:
        settings = {"extended", "orthogonal", "max_iterations", "tolerance", "seed"}
        return picard(white, **self.model_dump(include=settings))
