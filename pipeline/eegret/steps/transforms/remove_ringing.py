from collections import Counter
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from eegret.arrays import MICROVOLTS
from eegret.numerics.ringing import remove_ringing
from eegret.signals import Signal
from eegret.steps.step import Context, NotApplicableError, Transform
from eegret.steps.transforms.remove_steps import step_event
from eegret.timeline import event_named
from eegret.values import Label
from eegret.wording import counted, listing


class RemoveRinging(Transform):
    """Subtracts the ringing of the amplifier's filter after a step or a stimulation pulse.

    It takes along some of the brain's activity in its window. Put it before any filter.
    """

    name = "remove_ringing"
    title = "Remove ringing"
    citation = "de Cheveigné and Arzounian (2018)"

    events: tuple[Label, ...] = ()
    """At these, all channels ring. With none, each rings at the steps that `remove_steps` found."""
    lead_samples: int | None = Field(default=None, ge=-1000, le=1000)
    """How long before the event the ringing begins. Unset, it is 0, or 4 at a found step."""
    length_samples: int = Field(default=100, ge=10, le=2000)
    """How long it lasts."""
    order: int = Field(default=8, ge=1, le=20)
    """The number of poles, and of zeros, of the filter that is fitted."""
    min_peak_uv: float = Field(default=50.0, ge=0)
    """A channel that stays within this of its trend is left alone."""

    @model_validator(mode="after")
    def _window_bears_the_order(self) -> Self:
        if self.length_samples <= 2 * self.order:
            raise ValueError("Set length_samples to more than twice the order.")
        return self

    def describe(self) -> str:
        return (
            f"Ringing of over {self.min_peak_uv:g} µV at {listing(self.events) or 'each step'} was "
            f"modelled over {self.length_samples} samples as the impulse response of a filter of "
            f"order {self.order} (Steiglitz-McBride), and subtracted."
        )

    def transform(self, context: Context) -> Signal:
        base = context.base
        # A step is found halfway up its rise, which belongs to the ringing.
        lead = (0 if self.events else 4) if self.lead_samples is None else self.lead_samples
        n_removed = n_skipped = 0
        for row, names in self._event_names(context).items():
            onsets = [e.sample - lead for e in base.timeline.events if e.name in names]
            n_skipped += len(set(onsets))
            for start, stop in base.timeline.pieces():
                if not (inside := {at - start for at in onsets if start <= at < stop}):
                    continue
                damped = remove_ringing(
                    base.samples[row : row + 1, start:stop].astype(np.float64),
                    sorted(inside),
                    length_samples=self.length_samples,
                    order=self.order,
                    min_peak=self.min_peak_uv / MICROVOLTS,
                )
                base.samples[row, start:stop] = damped.signal[0]
                n_removed += len(damped.removed)
                n_skipped += len(damped.skipped) - len(inside)
        message = f"Removed ringing in {counted(n_removed, 'place')}, counting each channel."
        context.note("ringing_removed", message, "info")
        if n_skipped:
            context.note(
                "ringing_left",
                f"Ringing was left in {counted(n_skipped, 'place')}, which lay too near a break or "
                "an end, or could not be modelled. Check the traces at those events.",
            )
        return base

    def _event_names(self, context: Context) -> dict[int, set[str]]:
        """The events at which each row rings."""
        layout = context.base.layout
        present = Counter(event.name for event in context.base.timeline.events)
        if not self.events:
            own = {row: step_event(layout.names[row]) for row in layout.potentials.tolist()}
            if not present.keys() & own.values():
                raise NotApplicableError("it names no events, and no steps were found", "info")
            return {row: {name} for row, name in own.items()}
        names = {typed: event_named(typed, present) for typed in self.events}
        if missing := [typed for typed, name in names.items() if name is None]:
            lack = f"the recording has no event {listing(missing)}"
            if len(missing) == len(names):
                raise NotApplicableError(lack)
            context.note("ringing_left", f"Some ringing may be left: {lack}.")
        return {row: set(filter(None, names.values())) for row in layout.potentials.tolist()}
