from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.biweight import biweight_mean
from eegret.signals import Signal
from eegret.steps.step import APP, Context, Transform


class BiweightReference(Transform):
    """Subtracts, at each sample, a mean of the scalp channels that bad ones cannot pull."""

    name = "biweight_reference"
    title = "Re-reference to the biweight mean"
    citation = APP

    censor: float = Field(default=7.5, ge=2)
    """Channels more than this many MADs from the median get no weight."""

    def describe(self) -> str:
        return f"The data were referenced to the biweight mean (c = {self.censor:g}) of the scalp."

    def transform(self, context: Context) -> Signal:
        layout = context.base.layout

        def rereference(block: FloatArray) -> FloatArray:
            reference = biweight_mean(block[layout.scalp], axis=0, censor=self.censor)
            block[layout.referenced] -= reference
            return block

        context.base.rewrite_blocks(rereference)
        return context.base
