from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray
from eegret.decisions import Criterion, Decision
from eegret.eyes import BLINK
from eegret.numerics.blinks import template_angles
from eegret.steps.scoring import against_limit, shown
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError

_SURROUND_S = 0.5


class BlinkTemplate(Detector):
    """Rejects components whose scalp map is that of the blinks that `detect_blinks` found."""

    name = "blink_template"
    title = "Find blink components"
    citation = CTAP
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        "blink_angle": Criterion(
            label="Angle to the blink map",
            unit="rad",
            side="low",
            meaning="0 if the map is that of the mean blink, and 1.57 if they are unrelated.",
        ),
        "size_at_blinks": Criterion(
            label="Size at blinks",
            unit="SD",
            side="none",
            meaning="The component's mean deflection at blinks. One of the brain's has about 0.",
        ),
    }

    limit_rad: float = Field(default=0.5, gt=0, le=1.2)
    """Components within this angle of the mean map at the blinks' peaks are rejected."""

    def describe(self) -> str:
        return (
            f"Components were rejected if their map lay within {self.limit_rad:g} rad of the mean "
            "scalp map at the blinks' peaks."
        )

    def detect(self, context: Context) -> list[Decision]:
        replay, unmixing = context.cleaned.sources(context.latest_decomposition())
        deflections = [
            (window := replay.window(start, stop))[:, peak - start] - window.mean(axis=1)
            for start, peak, stop in self._blinks(context)
        ]
        if not deflections:
            # `detect_blinks` has given its own warning if it found none.
            told = any(finding.code == "no_blinks" for finding in context.run.findings)
            reason = "no blinks are marked in the kept time. `detect_blinks` must come before it"
            raise NotApplicableError(*(("there are no blinks", None) if told else (reason,)))
        template: FloatArray = np.mean(deflections, axis=0)
        rows = np.intersect1d(context.decomposition.fitted, replay.end.kept)
        maps = replay.end.composed[rows] @ context.decomposition.mixing
        angles, targets = template_angles(maps, template[rows]), context.component_targets
        if angles.min() >= self.limit_rad:
            context.note(
                "no_blink_component",
                f"No component is within {self.limit_rad:g} rad of the blinks' map, so the blinks "
                f"stay in the data. The nearest is {targets[angles.argmin()]}, at "
                f"{angles.min():.2f} rad. Reject it if it shows blinks.",
            )
        return [
            Decision.weigh(
                "component",
                target,
                [
                    against_limit("blink_angle", angle, self.limit_rad, typical=np.pi / 2),
                    shown("size_at_blinks", size),
                ],
            )
            for target, angle, size in zip(targets, angles, abs(unmixing @ template), strict=True)
        ]

    def _blinks(self, context: Context) -> Iterator[tuple[int, int, int]]:
        """Each peak in kept time, between the ends of the time that gives its level."""
        timeline = context.base.timeline
        peaks = np.array([event.sample for event in timeline.events if event.name == BLINK])
        reach = round(_SURROUND_S * timeline.sfreq)
        for first, last in context.cleaned.good_pieces():
            for peak in peaks[(first <= peaks) & (peaks < last)].tolist():
                yield max(first, peak - reach), peak, min(last, peak + reach + 1)
