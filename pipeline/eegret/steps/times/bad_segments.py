from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, IntArray, blocks, true_runs
from eegret.decisions import Criterion, Decision
from eegret.numerics.segments import amplitude_limits, channels_needed, count_extreme, widened
from eegret.steps.scoring import against_limit
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError
from eegret.targets import span_target

_FRONT_DEG = 40


class BadSegments(Detector):
    """Rejects spans in which many channels are at their extremes at once."""

    name = "bad_segments"
    title = "Find bad segments"
    citation = CTAP
    judges = "span"
    criteria: ClassVar = {
        "segment_channels": Criterion(
            label="Channels at an extreme",
            side="high",
            meaning="The most channels that are beyond their amplitude limits at one moment.",
        )
    }

    min_limit_uv: float = Field(default=75.0, gt=0, le=10_000)
    """A sample is extreme only if it is at least this far from its channel's mean."""
    tail_percent: float | None = Field(default=0.05, gt=0, le=2.5)
    """And only if it is in this share of the channel's highest or lowest values. Unset: any."""
    channels_percent: float = Field(default=25.0, gt=0, le=100)
    """The share of the channels that must be extreme together."""
    margin_s: float = Field(default=0.1, ge=0, le=5)
    """Widens each extreme sample on both sides, and then each segment again."""
    leave_out_front: bool = False
    """Leaves out the channels within 40° of straight ahead, where blinks are largest."""

    def describe(self) -> str:
        tails = f" and its outermost {self.tail_percent:g}%" if self.tail_percent else ""
        front = ", not counting the frontmost," if self.leave_out_front else ""
        return (
            f"Segments were rejected where {self.channels_percent:g}% of the channels{front} "
            f"each reached ±{self.min_limit_uv:g} µV{tails}, with margins of {self.margin_s:g} s."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base, cleaned, rows = context.base, context.cleaned, self._rows(context)
        good = base.timeline.pieces([(span.start, span.stop) for span in cleaned.rejected.spans])
        floor = self.min_limit_uv / MICROVOLTS
        limits = amplitude_limits(
            (block[rows] for block in cleaned.good_time()),
            sum(stop - start for start, stop in good),
            floor_v=floor,
            tail=self.tail_percent and self.tail_percent / 100,
        )
        needed = channels_needed(len(rows), self.channels_percent / 100)
        reach = round(self.margin_s * base.sfreq)
        for first, last in base.timeline.pieces():
            parts = []
            for block in blocks(first, last, width=len(base.layout)):
                start, stop = max(first, block.start - reach), min(last, block.stop + reach)
                wider = count_extreme(cleaned.window(start, stop)[rows], limits, reach=reach)
                parts.append(wider[block.start - start : block.stop - start])
            counts = np.concatenate(parts)
            for start, stop in true_runs(widened(counts >= needed, reach)):
                most = counts[start:stop].max()
                evidence = against_limit("segment_channels", most, needed - 0.5, typical=0)
                target = span_target(first + start, first + stop, base.sfreq)
                yield Decision.weigh("span", target, [evidence])

    def _rows(self, context: Context) -> IntArray:
        rows = context.cleaned.link.kept
        if self.leave_out_front:
            rows = rows[context.base.layout.directions[rows, 1] < np.cos(np.radians(_FRONT_DEG))]
        if not rows.size:
            raise NotApplicableError("every kept channel is at the front, which it leaves out")
        return rows
