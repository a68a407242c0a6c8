from pydantic import Field

from eegret.chain import Operation, references
from eegret.steps.step import Context, Repair


class Csd(Repair):
    """Turns the scalp channels into current source density, in V/m², which has no reference.

    Only the export holds it. The review and the quality figures show the volts before it.
    """

    name = "csd"
    title = "Current source density"
    citation = "Perrin et al. (1989)"
    is_last = True

    stiffness: int = Field(default=4, ge=2, le=6)
    """The spline's order m. A higher one is smoother."""
    ridge: float = Field(default=1e-5, gt=0, le=0.1)
    """The smoothing constant λ."""
    n_terms: int = Field(default=50, ge=7, le=200)
    """Of the Legendre series."""

    def describe(self) -> str:
        return (
            f"Current source density was computed in V/m² by spherical splines "
            f"(m = {self.stiffness}, λ = {self.ridge:g}, {self.n_terms} terms)."
        )

    def operation(self, context: Context) -> Operation:
        return references.CurrentSourceDensity(**self.model_dump())
