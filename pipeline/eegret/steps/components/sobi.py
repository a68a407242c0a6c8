import math

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.sobi import joint_diagonalizer, lagged_covariances
from eegret.steps.step import Context, Decomposer
from eegret.steps.training import Training


class Sobi(Decomposer):
    """Separates sources by their different spectra (second-order blind identification)."""

    name = "sobi"
    title = "Fit components (SOBI)"
    citation = "Belouchrani et al. (1997)"

    max_lag: int = Field(default=100, ge=1)
    """In samples. At most a third of an epoch is used."""
    max_sweeps: int = Field(default=500, ge=1)
    """Of the joint diagonalisation."""

    def describe(self) -> str:
        return f"{self.data} were decomposed by SOBI, with lags of up to {self.max_lag} samples."

    def unmix(self, context: Context, training: Training) -> FloatArray:
        length = training.length
        matrices = lagged_covariances(
            training.white_segments(),
            n_lags=min(self.max_lag, math.ceil(length / 3)),
        )
        rotation = joint_diagonalizer(
            matrices, tolerance=0.01 / math.sqrt(length), max_sweeps=self.max_sweeps
        )
        if not rotation.converged:
            context.note(
                "not_converged",
                f"SOBI had not settled after {self.max_sweeps} sweeps, so some components may "
                "be mixtures. Check those that were removed.",
            )
        return rotation.matrix
