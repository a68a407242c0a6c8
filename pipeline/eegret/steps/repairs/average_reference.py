from eegret.chain import Operation, references
from eegret.steps.step import Context, Repair


class AverageReference(Repair):
    """Subtracts the mean of the scalp. A rejected channel counts once it is interpolated."""

    name = "average_reference"
    title = "Re-reference to the average"

    def describe(self) -> str:
        return "The data were referenced to the average of the scalp channels."

    def operation(self, context: Context) -> Operation:
        return references.AverageReference()
