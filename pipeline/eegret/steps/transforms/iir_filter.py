from functools import partial
from typing import Self

from pydantic import Field, model_validator

from eegret.numerics.filters import butterworth
from eegret.signals import Signal
from eegret.steps.step import Context, NotApplicableError
from eegret.steps.transforms.filtering import Filter, band_in_words, narrowed, require_a_band


class IirFilter(Filter):
    """A Butterworth high-pass, low-pass or both, run forward and backward."""

    name = "iir_filter"
    title = "Filter (Butterworth)"

    highpass_hz: float | None = Field(default=None, ge=0.001)
    """Slower activity is removed. The gain here is −6 dB."""
    lowpass_hz: float | None = Field(default=None, ge=0.5)
    """Faster activity is removed. The gain here is −6 dB."""
    erp_highpass_hz: float | None = Field(default=None, ge=0.001)
    """Takes the place of `highpass_hz` where epochs are cut around events."""
    order: int = Field(default=3, ge=1, le=12)
    """Of one pass. A higher order cuts more sharply, and rings longer."""

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_a_band(self.highpass_hz, self.lowpass_hz)
        require_a_band(self.erp_highpass_hz or self.highpass_hz, self.lowpass_hz)
        return self

    def describe(self) -> str:
        for_erps = f", or for ERPs at {self.erp_highpass_hz:g} Hz" if self.erp_highpass_hz else ""
        return (
            f"{self.data} {band_in_words(self.highpass_hz, self.lowpass_hz)}{for_erps} "
            f"(Butterworth, order {self.order}, forward and backward)."
        )

    def transform(self, context: Context) -> Signal:
        base, high, low = context.base, self.highpass_hz, self.lowpass_hz
        if base.epochs.is_erp:
            high = self.erp_highpass_hz or high
        if self.on_copy and not low and high == base.highpass_hz and not base.highpass_band_hz:
            raise NotApplicableError("the data have that high-pass already", level=None)
        edges = self.possible(context, (high, high) if high else None, (low, low) if low else None)
        low = low if edges[1] else None
        used = {"highpass_hz": high, "erp_highpass_hz": None, "lowpass_hz": low}
        context.description = self.model_copy(update=used).describe()
        sfreq = context.base.sfreq
        change = partial(
            butterworth, sfreq=sfreq, highpass_hz=high, lowpass_hz=low, order=self.order
        )
        self.apply(context, change, reach_s=self.order / (high or low or 1))
        return narrowed(context.base, high, low)
