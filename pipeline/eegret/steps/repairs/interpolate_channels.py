from eegret.chain import Operation, replacing
from eegret.steps.step import Context, Repair


class InterpolateChannels(Repair):
    """Replaces rejected channels by a spherical spline through the kept ones."""

    name = "interpolate_channels"
    title = "Interpolate bad channels"
    citation = "Perrin et al. (1989)"
    repairs = ("channel",)

    def describe(self) -> str:
        return "Rejected channels were interpolated by spherical splines."

    def operation(self, context: Context) -> Operation:
        return replacing.InterpolateChannels()
