import numpy as np
from pydantic import Field

from eegret.decisions import Decision
from eegret.steps.step import APP, Context, Detector
from eegret.wording import listing


class StopRule(Detector):
    """Marks the whole recording when too many channels are bad. Clean data can trip it."""

    name = "stop_rule"
    title = "Check the share of bad channels"
    citation = APP
    judges = "channel"

    max_bad_share: float = Field(default=0.05, ge=0, le=1)
    """The largest share of the scalp channels that may be rejected."""

    def describe(self) -> str:
        return f"Recordings with over {100 * self.max_bad_share:g}% bad channels were marked."

    def detect(self, context: Context) -> list[Decision]:
        layout = context.base.layout
        bad = [layout.names[row] for row in np.flatnonzero(context.cleaned.rejected.channels)]
        if len(bad) / len(layout.scalp) > self.max_bad_share:
            context.note(
                "stop_rule",
                f"Before review, {len(bad)} of {len(layout.scalp)} channels were rejected "
                f"({listing(bad)}), over this method's limit of {100 * self.max_bad_share:g}%. "
                "Check them before you use this recording.",
                level="stop",
            )
        return []
