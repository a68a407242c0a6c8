"""A recording: what intake learnt of a source, and its samples on demand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from eegret.arrays import FloatArray
from eegret.channels import Layout
from eegret.findings import Finding
from eegret.handovers import Handover
from eegret.reading.opened import StoredEpochs
from eegret.reading.trials import TrialTable
from eegret.timeline import Timeline

Fault = Literal["marked_in_file", "marked_by_site", "clipped"]


@dataclass(frozen=True, repr=False)
class Recording:
    """Made by `eegret.read`. The source must stay in place while it is used.

    Attributes
    ----------
    format
        The source's, by its usual name.
    layout
        The channels. `layout.names` are theirs, as Eegret spells them.
    timeline
        Has `sfreq`, `n_samples`, `seconds`, and `events` with a `name` and a `sample` each.
    line_freq
        The mains in Hz, or None if the spectrum shows none.
    findings
        What was corrected, left out or is in doubt.
    """

    format: str
    layout: Layout
    timeline: Timeline
    line_freq: float | None
    highpass_hz: float | None
    """Of filters that came before Eegret, like `lowpass_hz`."""
    lowpass_hz: float | None
    rank: int | None
    """Of the scalp channels, if earlier processing has lowered it."""
    bad_channels: dict[str, Fault]
    bad_spans: dict[tuple[int, int], Fault]
    stored_epochs: StoredEpochs | None
    trials: TrialTable | None
    sizes_uv: dict[str, float]
    """If the unit is in question: the SD that the channels would have in each unit."""
    findings: tuple[Finding, ...]
    sha256: str
    """Of the samples and of all that intake made of them, so equal recordings give equal runs."""
    read: Callable[[int, int], FloatArray]
    """Samples `start:stop` in volts, shape (channels, samples). Missing values are 0."""
    handover: Handover | None = None
    """If this is the signal that an earlier run exported after a stage."""
    bad_epochs: frozenset[tuple[int, int]] = frozenset()
    """The start and stop of the epochs that such a file marks."""

    def __repr__(self) -> str:
        return (
            f"<Recording | {self.format}, {len(self.layout.scalp)} scalp channels of "
            f"{len(self.layout)}, {self.timeline.seconds:g} s at {self.timeline.sfreq:g} Hz>"
        )
