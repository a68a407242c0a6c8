import mne
import numpy as np
from pydantic import Field

from eegret.chain import Operation, references
from eegret.channels import Layout, rows_named
from eegret.numerics.sphere import unit_directions
from eegret.steps.repairs.reference_checks import check_reference
from eegret.steps.step import Context, NotApplicableError, Repair
from eegret.values import Label
from eegret.wording import listing


class ChannelReference(Repair):
    """Subtracts one channel, or the mean of several. If one is rejected, its estimate serves."""

    name = "channel_reference"
    title = "Re-reference to channels"

    channels: tuple[Label, ...] = Field(default=("Cz",), min_length=1)
    """Scalp channels or mastoids."""
    use_nearest: bool = False
    """Where the cap lacks a 10-05 name, take the electrode nearest to that place."""

    def describe(self) -> str:
        names = "the mean of " * (len(self.channels) > 1) + listing(self.channels, most=300)
        return f"The data were referenced to {names}."

    def operation(self, context: Context) -> Operation:
        layout, rows = context.base.layout, []
        for name, row in rows_named(layout, self.channels).items():
            if row is None and self.use_nearest and (row := _nearest(layout, name)) is not None:
                message = f"The cap has no {name}, so {layout.names[row]} serves as the reference."
                context.note("nearest_reference", message, "info")
            if row is None or row not in layout.referenced:
                raise NotApplicableError(f"the recording has no scalp channel or mastoid {name}")
            rows.append(row)
        rows = list(dict.fromkeys(rows))
        used = tuple(layout.names[row] for row in rows)
        context.description = self.model_copy(update={"channels": used}).describe()
        check_reference(context, rows)
        return references.ChannelReference(rows=tuple(rows))


def _nearest(layout: Layout, name: str) -> int | None:
    montage = mne.channels.make_standard_montage("colin27_1005")
    places = mne.channels.transform_to_head(montage).get_positions()["ch_pos"]
    names = [known.casefold() for known in places]
    if name.casefold() not in names:
        return None
    wanted = unit_directions(np.array([*places.values()]))[names.index(name.casefold())]
    return int(layout.scalp[np.argmax(layout.directions[layout.scalp] @ wanted)])
