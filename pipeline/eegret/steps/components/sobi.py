import math

from pydantic import Field

from eegret.arrays import FloatArray, IntArray
from eegret.numerics.covariance import mean_and_covariance, whitener
from eegret.numerics.sobi import joint_diagonalizer, lagged_covariances
from eegret.steps.step import Context, Decomposer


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
        return (
            f"The kept epochs were decomposed by SOBI, with lags of up to {self.max_lag} samples."
        )

    def unmix(self, context: Context, rows: IntArray, rank: int) -> FloatArray:
        cleaned, length = context.cleaned, context.base.epochs.length
        kept = cleaned.kept_epochs
        mean, covariance = mean_and_covariance(batch[:, rows] for batch in cleaned.batches(kept))
        whitening = whitener(covariance, max_rank=rank)
        matrices = lagged_covariances(
            (whitening @ (batch[:, rows] - mean[:, None]) for batch in cleaned.batches(kept)),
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
        return rotation.matrix @ whitening
