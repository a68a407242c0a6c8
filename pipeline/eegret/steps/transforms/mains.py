"""What the steps that fit the mains share."""

from eegret.numerics.line_noise import harmonics
from eegret.signals import Signal
from eegret.steps.context import NotApplicableError


def mains_lines(base: Signal) -> tuple[float, ...]:
    """The mains and its harmonics, in Hz. A step that has none to fit is skipped."""
    if base.line_freq is None:
        raise NotApplicableError("the spectrum shows no peak at 50 or 60 Hz", level="info")
    if not (lines := harmonics(base.line_freq, base.sfreq)):
        raise NotApplicableError(f"a rate of {base.sfreq:g} Hz is too low for the mains")
    return lines
