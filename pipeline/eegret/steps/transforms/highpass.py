from dataclasses import replace
from functools import partial

from pydantic import Field

from eegret.numerics.filters import butterworth_highpass
from eegret.signals import Signal
from eegret.steps.step import Context, NotApplicableError, Transform


class Highpass(Transform):
    """A Butterworth high-pass, run forward and backward."""

    name = "highpass"
    title = "High-pass filter"
    linear = True

    cutoff_hz: float = Field(default=1.0, ge=0.001)
    """Where the gain is −6 dB."""
    order: int = Field(default=3, ge=1, le=12)
    """Of one pass."""

    def describe(self) -> str:
        return (
            f"The data were high-pass filtered at {self.cutoff_hz:g} Hz "
            f"(Butterworth, order {self.order}, forward and backward)."
        )

    def transform(self, context: Context) -> Signal:
        base = context.base
        if self.cutoff_hz >= base.sfreq / 2:
            raise NotApplicableError(f"a rate of {base.sfreq:g} Hz is too low for its cutoff")
        base.rewrite_channels(
            partial(
                butterworth_highpass, sfreq=base.sfreq, cutoff_hz=self.cutoff_hz, order=self.order
            )
        )
        return replace(base, highpass_hz=max(self.cutoff_hz, base.highpass_hz or 0))
