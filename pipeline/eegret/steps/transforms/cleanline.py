from functools import partial

from pydantic import Field

from eegret.numerics.line_noise import remove_lines
from eegret.signals import Signal
from eegret.steps.step import Context, Transform
from eegret.steps.transforms.mains import mains_lines


class CleanLine(Transform):
    """Subtracts the mains and its harmonics from each channel, where they are significant."""

    name = "cleanline"
    title = "Remove line noise"
    citation = "Mullen (2012)"

    window_s: float = Field(default=4.0, ge=2, le=16)
    """The length over which one sinusoid is fitted."""
    step_s: float = Field(default=1.0, ge=0.1)
    """From one window to the next."""
    bandwidth_hz: float = Field(default=2.0, ge=1.5, le=8)
    """Of the Slepian tapers."""
    search_hz: float = Field(default=1.0, ge=0.1, le=4)
    """How far from each harmonic the line is sought."""
    alpha: float = Field(default=0.01, gt=0, lt=1)
    """The level of the F-test."""

    def describe(self) -> str:
        return (
            f"Line noise was removed by multitaper regression in {self.window_s:g} s windows, "
            f"{self.step_s:g} s apart, where significant at p < {self.alpha:g}."
        )

    def transform(self, context: Context) -> Signal:
        base = context.base
        lines = mains_lines(base)
        # Past an earlier low-pass there is nothing left of the harmonics.
        lines = (lines[0], *(hz for hz in lines[1:] if hz < 2 * (base.lowpass_hz or base.sfreq)))
        base.rewrite_channels(
            partial(remove_lines, sfreq=base.sfreq, lines_hz=lines, **self.model_dump())
        )
        return base
