"""A recording: what intake learnt of a source, and its samples on demand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eegret.arrays import FloatArray
from eegret.channels import Layout
from eegret.findings import Finding
from eegret.timeline import Timeline


@dataclass(frozen=True, repr=False)
class Recording:
    """Made by `eegret.read`. The source must stay in place while it is used."""

    format: str
    layout: Layout
    timeline: Timeline
    line_freq: float | None
    """None if the spectrum shows no mains."""
    highpass_hz: float | None
    """As the source states it, like `lowpass_hz`."""
    lowpass_hz: float | None
    bad_channels: tuple[str, ...]
    """Those that the source marks as bad, like `bad_spans`."""
    bad_spans: tuple[tuple[int, int], ...]
    findings: tuple[Finding, ...]
    sha256: str
    """Of the samples and of all that intake made of them, so equal recordings give equal runs."""
    _samples: Callable[[int, int], FloatArray]

    def __repr__(self) -> str:
        return (
            f"<Recording | {self.format}, {len(self.layout.scalp)} scalp channels of "
            f"{len(self.layout)}, {self.timeline.seconds:g} s at {self.timeline.sfreq:g} Hz>"
        )

    def read(self, start: int, stop: int) -> FloatArray:
        """Samples `start:stop` in volts, shape (channels, samples). Missing values are 0."""
        return np.nan_to_num(self._samples(start, stop), posinf=0, neginf=0)
