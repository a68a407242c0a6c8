from eegret.chain import Operation, replacing
from eegret.steps.repairs.levelling import keeps_levels
from eegret.steps.step import Context, Repair


class InterpolateCells(Repair):
    """Replaces rejected cells and stretches by a spherical spline through the good channels."""

    name = "interpolate_cells"
    title = "Interpolate channels within epochs"
    citation = "Perrin et al. (1989)"
    repairs = ("cell", "stretch")
    is_local = True

    def describe(self) -> str:
        return "Channels rejected within an epoch were interpolated there by spherical splines."

    def operation(self, context: Context) -> Operation:
        return replacing.InterpolateCells(keeps_levels=keeps_levels(context, self.describe()))
