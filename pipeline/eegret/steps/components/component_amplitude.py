from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import blocks
from eegret.decisions import Criterion, Decision
from eegret.numerics.extremes import burst_share
from eegret.steps.scoring import against_limit
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError

_MIN_FRAMES = 20


class ComponentAmplitude(Detector):
    """Rejects components that consist mostly of a few large bursts."""

    name = "component_amplitude"
    title = "Find components made of bursts"
    citation = CTAP
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        "burst_share": Criterion(
            label="Variance in bursts",
            side="high",
            meaning="The share of its variance in unusually large frames. Rare artefacts raise it.",
        )
    }

    frame_s: float = Field(default=1.0, ge=0.1, le=10)
    """The length of a frame."""
    limit_sd: float = Field(default=2.0, gt=1, le=10)
    """A frame is a burst if its SD is over this many times the component's."""
    limit_share: float = Field(default=0.6, gt=0, lt=1)
    """A component is rejected if its bursts hold more than this share of its variance."""

    def describe(self) -> str:
        return (
            f"Components were rejected if over {self.limit_share:.0%} of their variance lay in "
            f"{self.frame_s:g} s frames with more than {self.limit_sd:g} times their SD."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base, read = context.base, context.source_reader()
        frame, variances = max(2, round(self.frame_s * base.sfreq)), []
        for start, stop in context.cleaned.good_pieces():
            for part in blocks(0, (stop - start) // frame, width=frame * len(base.layout)):
                sources = read(start + frame * part.start, start + frame * part.stop)
                variances += list(sources.reshape(len(sources), -1, frame).var(axis=-1).T)
        if len(variances) < _MIN_FRAMES:
            raise NotApplicableError(
                f"the kept time holds under {_MIN_FRAMES} whole frames of {self.frame_s:g} s"
            )
        shares = burst_share(np.array(variances), limit_sd=self.limit_sd)
        for target, share in zip(context.component_targets, shares, strict=True):
            evidence = against_limit("burst_share", share, self.limit_share, typical=0)
            yield Decision.weigh("component", target, [evidence])
