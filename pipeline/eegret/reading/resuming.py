"""Reading the signal that an earlier run exported after a stage, edited since or not.

Intake's guesses are made for raw recordings. Here the earlier run's knowledge outranks them,
and a person's edits outrank that.
"""

from dataclasses import replace

import numpy as np

from eegret.channels import Channel, Layout
from eegret.reading.opened import Opened, Resumed
from eegret.reading.recording import Recording
from eegret.values import lasting_sha256

_STILL_NEWS = ("truncated", "later_part", "dead_channels", "clipping", "unknown_channel")


def carried_over(resumed: Resumed, opened: Opened, seen: Recording) -> Recording:
    """`seen` is what intake made of the file, as if it were any other."""
    earlier = resumed.handover
    known = {channel.name: channel for channel in earlier.channels}
    channels = tuple(_unless_edited(known.get(c.name), c) for c in seen.layout.channels)

    sfreq = _exactly(seen.timeline.sfreq, earlier.grid.sfreq)
    assert sfreq
    reasons = {(gap.start, gap.stop): gap for gap in earlier.gaps}
    timeline = seen.timeline.model_copy(
        update={
            "sfreq": sfreq,
            "origin": round(earlier.origin * sfreq / earlier.grid.sfreq) + resumed.cropped,
            "gaps": tuple(reasons.get((gap.start, gap.stop), gap) for gap in seen.timeline.gaps),
        }
    )
    # Only a cliff in the eigenvalues, as ICA in MNE leaves, is surer than the earlier run's count.
    lowered = seen.rank if any(finding.code == "low_rank" for finding in seen.findings) else None
    news = [f for f in seen.findings if f.code in _STILL_NEWS or f.level == "question"]
    facts = (seen.sha256, earlier, resumed.cropped, sorted(resumed.bad_epochs))
    return replace(
        seen,
        layout=Layout(channels),
        timeline=timeline,
        line_freq=_exactly(opened.line_freq, earlier.line_freq),
        highpass_hz=_exactly(opened.highpass_hz, earlier.highpass_hz),
        lowpass_hz=_exactly(opened.lowpass_hz, earlier.lowpass_hz),
        rank=min(earlier.rank, lowered or earlier.rank),
        bad_epochs=resumed.bad_epochs,
        handover=earlier,
        findings=(*earlier.findings, *news),
        sha256=lasting_sha256(*facts),
    )


def _unless_edited(earlier: Channel | None, now: Channel) -> Channel:
    if earlier is None or earlier.type != now.type:
        return now.model_copy(update={"reference": False})
    if (
        earlier.position
        and now.position
        and not np.allclose(earlier.position, now.position, 1e-4, 1e-6)
    ):
        return earlier.model_copy(update={"position": now.position})
    return earlier


def _exactly(stored: float | None, earlier: float | None) -> float | None:
    """FIF rounds to float32, so a figure that is nearly the earlier one was not edited."""
    return earlier if not stored or np.isclose(stored, earlier or 0, rtol=1e-6) else stored
