from eegret.chain import Operation, references
from eegret.steps.step import Context, Repair


class RobustReference(Repair):
    """Subtracts, at each sample, the mean of the scalp channels that are not rejected then."""

    name = "robust_reference"
    title = "Re-reference to the valid channels"
    citation = "de Cheveigné and Arzounian (2018)"
    is_local = True

    def describe(self) -> str:
        return "The data were referenced to the mean of the channels that were valid at each time."

    def operation(self, context: Context) -> Operation:
        return references.RobustReference()
