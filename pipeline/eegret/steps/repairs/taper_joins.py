from pydantic import Field

from eegret.chain import Operation, joins
from eegret.steps.step import APP, Context, NotApplicableError, Repair


class TaperJoins(Repair):
    """Fades resting epochs to zero where joining the kept ones would leave a step."""

    name = "taper_joins"
    title = "Taper the joins"
    citation = APP
    is_local = True

    length_s: float = Field(default=0.5, gt=0)
    """Of the inverted Hann window, which is centred on the join."""

    def describe(self) -> str:
        return (
            "Where an epoch was removed, or a channel was interpolated on one side only, the join "
            f"was tapered by an inverted Hann window of {1000 * self.length_s:g} ms."
        )

    def operation(self, context: Context) -> Operation:
        if context.base.epochs.is_erp:
            raise NotApplicableError("only resting epochs are joined", level=None)
        if context.run.recipe.epochs.overlap_s:
            raise NotApplicableError("overlapping epochs cannot be joined", level="info")
        return joins.TaperJoins(length_s=self.length_s)
