from functools import partial
from typing import Self

from pydantic import Field, model_validator

from eegret.numerics.filters import apply_fir_single, notch_kernel
from eegret.numerics.line_noise import harmonics
from eegret.signals import Signal
from eegret.steps.step import Context, NotApplicableError
from eegret.steps.transforms.filtering import Filter


class Notch(Filter):
    """Stops a narrow band around the mains frequency, brain activity included."""

    name = "notch"
    title = "Notch filter"

    frequency_hz: float | None = Field(default=None, ge=10)
    """By default the recording's mains frequency."""
    width_hz: float = Field(default=2.0, ge=0.1, le=8)
    """Of the band, where the gain is −6 dB."""
    transition_hz: float = Field(default=1.0, ge=0.05)
    """From passed to stopped, on each side."""
    harmonics: bool = True
    """Also stop the frequency's multiples."""

    @model_validator(mode="after")
    def _stops_its_centre(self) -> Self:
        if self.transition_hz > self.width_hz:
            raise ValueError("transition_hz must be at most width_hz, or some mains would pass.")
        return self

    def describe(self) -> str:
        line = f"{self.frequency_hz:g} Hz" if self.frequency_hz else "the mains frequency"
        return self._sentence(line + " and its harmonics" * self.harmonics)

    def transform(self, context: Context) -> Signal:
        base = context.base
        if not (line := self.frequency_hz or base.line_freq):
            raise NotApplicableError("the spectrum shows no peak at 50 or 60 Hz", level="info")
        if not (lines := harmonics(line, base.sfreq)[: None if self.harmonics else 1]):
            raise NotApplicableError(f"a rate of {base.sfreq:g} Hz is too low for {line:g} Hz")
        context.description = self._sentence(
            f"{lines[0]:g} Hz" + " and its harmonics" * (len(lines) > 1)
        )
        kernel = notch_kernel(
            base.sfreq, lines, width_hz=self.width_hz, transition_hz=self.transition_hz
        )
        self.apply(
            context, partial(apply_fir_single, kernel=kernel), reach_s=len(kernel) / base.sfreq / 2
        )
        return base

    def _sentence(self, lines: str) -> str:
        return (
            f"{self.data} notch filtered at {lines} (zero-phase Hamming FIR, "
            f"{self.width_hz:g} Hz wide at −6 dB, transition {self.transition_hz:g} Hz)."
        )
