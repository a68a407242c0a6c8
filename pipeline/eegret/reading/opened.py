"""What the reader of each format returns."""

from dataclasses import dataclass, field

import mne

from eegret.findings import Finding


@dataclass(frozen=True)
class Opened:
    format: str
    raw: mne.io.BaseRaw
    findings: list[Finding] = field(default_factory=list)
    gains: dict[int, float] = field(default_factory=dict)
    """By row of `raw`: what brings a channel to volts, where MNE has not."""


def truncated(found_s: float, stated_s: float) -> Finding:
    return Finding(
        code="truncated",
        level="warning",
        message=(
            f"The header states {stated_s:g} s, but the file holds only {found_s:g} s, which were "
            "read. If it was cut short while being copied, copy it again."
        ),
    )
