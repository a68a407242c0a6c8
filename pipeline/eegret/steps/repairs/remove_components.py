from eegret.chain import Operation, components
from eegret.steps.step import Context, Repair


class RemoveComponents(Repair):
    """Subtracts the rejected components of the latest decomposition."""

    name = "remove_components"
    title = "Remove bad components"
    repairs = ("component",)
    needs_decomposition = True

    def describe(self) -> str:
        return "Rejected components were subtracted."

    def operation(self, context: Context) -> Operation:
        return components.RemoveComponents(decomposition=context.latest_decomposition())
