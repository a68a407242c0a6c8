from functools import partial
from typing import Self

from pydantic import Field, model_validator

from eegret.numerics.filters import butterworth
from eegret.signals import Signal
from eegret.steps.step import Context
from eegret.steps.transforms.filtering import Filter, band_in_words, narrowed, require_a_band


class IirFilter(Filter):
    """A Butterworth high-pass, low-pass or both, run forward and backward."""

    name = "iir_filter"
    title = "Filter (Butterworth)"

    highpass_hz: float | None = Field(default=None, ge=0.001)
    """Slower activity is removed. The gain here is −6 dB."""
    lowpass_hz: float | None = Field(default=None, ge=0.5)
    """Faster activity is removed. The gain here is −6 dB."""
    order: int = Field(default=3, ge=1, le=12)
    """Of one pass. A higher order cuts more sharply, and rings longer."""

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_a_band(self.highpass_hz, self.lowpass_hz)
        return self

    def describe(self) -> str:
        return (
            f"{self.data} {band_in_words(self.highpass_hz, self.lowpass_hz)} "
            f"(Butterworth, order {self.order}, forward and backward)."
        )

    def transform(self, context: Context) -> Signal:
        high, low = self.highpass_hz, self.lowpass_hz
        edges = self.possible(context, (high, high) if high else None, (low, low) if low else None)
        if not edges[1]:
            low = None
            context.description = self.model_copy(update={"lowpass_hz": None}).describe()
        sfreq = context.base.sfreq
        change = partial(
            butterworth, sfreq=sfreq, highpass_hz=high, lowpass_hz=low, order=self.order
        )
        self.apply(context, change, reach_s=self.order / (high or low or 1))
        return narrowed(context.base, high, low)
