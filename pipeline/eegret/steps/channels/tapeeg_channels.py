from typing import ClassVar

from eegret.decisions import Decision
from eegret.steps.context import Context
from eegret.steps.standard_scores import Scalp, warn_if_few
from eegret.steps.window_tests import (
    SPECTRAL,
    ChannelWindowDetector,
    WindowCounter,
    cut_windows,
    window_criteria,
)

_TESTS = SPECTRAL | {
    "amplitude": ("Amplitude", "the channel is far larger than the others"),
    "variance": ("Variance", "its variance stands out among the channels"),
    "hurst": ("Hurst exponent", "it is far rougher or smoother than the other channels"),
}


class TapeegChannels(WindowCounter, ChannelWindowDetector):
    """Rejects channels whose spectrum, size or roughness is wrong for most of the recording."""

    name = "tapeeg_channels"
    title = "Find bad channels (TAPEEG-like)"
    judges = "channel"
    criteria: ClassVar = window_criteria("tapeeg", _TESTS)

    def describe(self) -> str:
        return (
            "Channels were rejected if their relative mains, 0.5–2 Hz or 15–50 Hz power, their "
            "amplitude, their variance or their Hurst exponent was beyond its limit in at least "
            f"{self.bad_share:.0%} of {self.window_s:g} s windows."
        )

    def detect(self, context: Context) -> list[Decision]:
        scalp = Scalp.of(context)
        windows = cut_windows(context, context.cleaned.good_pieces(), self.window_s)
        warn_if_few(context, self, int(scalp.kept.sum()), "channel", self.z_limit)
        flags = self.channel_flags(context, scalp, windows)
        return self.count(context, "tapeeg", scalp.names, flags, scalp.kept)
