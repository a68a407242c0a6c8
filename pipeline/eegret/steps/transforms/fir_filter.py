from functools import partial
from typing import Literal, Self

from pydantic import Field, model_validator

from eegret.numerics.filters import apply_fir_single, fir_kernel
from eegret.signals import Signal
from eegret.steps.step import Context
from eegret.steps.transforms.filtering import Band, Filter, band_in_words, narrowed, require_a_band


class FirFilter(Filter):
    """A zero-phase high-pass, low-pass or both, designed as in MNE and EEGLAB."""

    name = "fir_filter"
    title = "Filter (FIR)"

    highpass_hz: float | None = Field(default=None, ge=0.01)
    """Slower activity is removed."""
    lowpass_hz: float | None = Field(default=None, ge=0.5)
    """Faster activity is removed."""
    highpass_transition_hz: float | None = Field(default=None, ge=0.01)
    """From stopped to passed. By default a quarter of the frequency, but 2 Hz if there is room."""
    lowpass_transition_hz: float | None = Field(default=None, ge=0.01)
    """From passed to stopped, with the same default."""
    edges: Literal["passband", "half_amplitude"] = "passband"
    """Whether the two frequencies are the last that pass whole, or those that are halved."""

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        require_a_band(self.highpass_hz, self.lowpass_hz)
        highpass, lowpass = self._bands()
        if (highpass and highpass[0] < 0) or (lowpass and lowpass[0] < (highpass or (0, 0))[1]):
            raise ValueError("A transition reaches past 0 Hz, or into the other. Narrow it.")
        return self

    def describe(self) -> str:
        return self._sentence(*self._bands())

    def transform(self, context: Context) -> Signal:
        base = context.base
        bands = highpass, lowpass = self.possible(context, *self._bands(base.sfreq / 2))
        context.description = self._sentence(*bands)
        kernel = fir_kernel(
            base.sfreq,
            highpass_hz=highpass and sum(highpass) / 2,
            lowpass_hz=lowpass and sum(lowpass) / 2,
            transition_hz=(_width(highpass), _width(lowpass)),
        )
        kernel_s = len(kernel) / base.sfreq
        if all(stop - start < len(kernel) for start, stop in base.timeline.pieces()):
            context.note(
                "long_filter",
                f"The filter is {kernel_s:.3g} s long, which no unbroken piece of the signal is, "
                "so it distorts more than usual. Widen its transition, or use iir_filter.",
            )
        self.apply(context, partial(apply_fir_single, kernel=kernel), reach_s=kernel_s / 2)
        return narrowed(base, self.highpass_hz, lowpass and self.lowpass_hz, bands)

    def _bands(self, nyquist_hz: float = float("inf")) -> tuple[Band | None, Band | None]:
        """Where the high-pass's transition and the low-pass's begin and end."""
        inward = 0.5 if self.edges == "half_amplitude" else 0.0
        highpass = lowpass = None
        if edge := self.highpass_hz:
            width = self.highpass_transition_hz or min(max(edge / 4, 2), edge)
            highpass = (edge - (1 - inward) * width, edge + inward * width)
        if edge := self.lowpass_hz:
            # With under 1 Hz of room the filter would ring for seconds, to remove next to nothing.
            room = max(nyquist_hz - edge, 1)
            width = self.lowpass_transition_hz or min(max(edge / 4, 2), room, 2 * edge)
            lowpass = (edge - inward * width, edge + (1 - inward) * width)
        return highpass, lowpass

    def _sentence(self, highpass: Band | None, lowpass: Band | None) -> str:
        bands = [band for band in (highpass, lowpass) if band]
        cutoffs = " and ".join(f"{sum(band) / 2:g}" for band in bands)
        widths = " and ".join(f"{_width(band):g}" for band in bands)
        return (
            f"{self.data} {band_in_words(self.highpass_hz, lowpass and self.lowpass_hz)} "
            f"(zero-phase Hamming FIR, −6 dB at {cutoffs} Hz, transition {widths} Hz)."
        )


def _width(band: Band | None) -> float:
    return band[1] - band[0] if band else 0.0
