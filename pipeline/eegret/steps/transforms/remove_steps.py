from dataclasses import replace

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS
from eegret.numerics.jumps import remove_steps
from eegret.privacy import DETECTED
from eegret.signals import Signal
from eegret.steps.step import Context, Transform
from eegret.timeline import Event
from eegret.wording import counted, listing


def step_event(channel: str) -> str:
    """The name of the events that mark this channel's steps."""
    return f"{DETECTED}step_{channel.lower().replace(' ', '_')}"


class RemoveSteps(Transform):
    """Takes sudden, lasting changes of level out of each channel, and marks each with an event.

    Put it before detrending and filters, which smear a step.
    """

    name = "remove_steps"
    title = "Remove steps"
    citation = "de Cheveigné and Arzounian (2018)"

    threshold_share: float = Field(default=0.1, gt=0, lt=1)
    """The share of the variance of its two plateaus that a step must explain."""
    guard_s: float = Field(default=0.4, ge=0.01, le=60)
    """The shortest plateau."""
    max_depth: int = Field(default=6, ge=1, le=12)
    """How often a plateau is split again. A depth of 6 allows 63 steps in a channel."""
    min_jump_uv: float | None = Field(default=200.0, gt=0)
    """The least change from just before a step to just after. Unset, drift is read as steps."""

    def describe(self) -> str:
        size = f" and were at least {self.min_jump_uv:g} µV high" if self.min_jump_uv else ""
        return (
            "Steps were found in each channel by recursive splitting, and removed if they "
            f"explained {self.threshold_share:.0%} of the variance of their plateaus{size}."
        )

    def transform(self, context: Context) -> Signal:
        base = context.base
        events, channels = list(base.timeline.events), []
        for row in base.layout.potentials.tolist():
            channel = base.layout.names[row]
            for start, stop in base.timeline.pieces():
                levelled = remove_steps(
                    base.samples[row : row + 1, start:stop].astype(np.float64),
                    threshold=self.threshold_share,
                    guard_samples=max(1, round(self.guard_s * base.sfreq)),
                    max_depth=self.max_depth,
                    min_jump=self.min_jump_uv and self.min_jump_uv / MICROVOLTS,
                )
                base.samples[row, start:stop] = levelled.signal[0]
                for sample in levelled.steps[0]:
                    events.append(Event(sample=start + sample, name=step_event(channel)))
                    channels.append(channel)
        if channels:
            total, where = counted(len(channels), "step"), listing(dict.fromkeys(channels))
            context.note("steps_removed", f"Removed {total} from {where}.", "info")
        events.sort(key=lambda event: event.sample)
        return replace(base, timeline=base.timeline.model_copy(update={"events": tuple(events)}))
