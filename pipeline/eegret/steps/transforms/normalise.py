from typing import Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.signals import Signal
from eegret.steps.step import Context, Transform

_FLAT_V = 1e-12


class Normalise(Transform):
    """Centres each channel, and can give all scalp channels the same SD.

    Scaling changes the scalp maps, and hides noisy and weak channels from later detectors.
    """

    name = "normalise"
    title = "Normalise the channels"

    centre: Literal["mean", "median", "none"] = "mean"
    """What is subtracted from each channel, within each unbroken piece."""
    scale: bool = False
    """Give every scalp channel the same SD. The result is no longer a true voltage."""
    sd_uv: float | None = Field(default=None, gt=0)
    """That SD. By default the median channel's."""

    def describe(self) -> str:
        level = f"{self.sd_uv:g} µV" if self.sd_uv else "that of the median channel"
        centred = f"Each channel's {self.centre} was subtracted." * (self.centre != "none")
        scaled = f" Each scalp channel's SD was scaled to {level}." * self.scale
        return (centred + scaled).strip() or "The channels were not normalised."

    def transform(self, context: Context) -> Signal:
        base, scalp = context.base, context.base.layout.scalp
        if self.centre != "none":
            base.rewrite_channels(self._centred)
        if not self.scale:
            return base
        pieces = base.timeline.pieces()
        channels = (np.hstack([base.samples[row, a:b] for a, b in pieces]) for row in scalp)
        sd = np.array([channel.std(dtype=np.float64) for channel in channels])
        lively = sd > _FLAT_V
        wanted = self.sd_uv / MICROVOLTS if self.sd_uv else np.median(sd[lively])
        gains = np.ones((len(base.layout), 1))
        gains[scalp[lively], 0] = wanted / sd[lively]
        base.rewrite_blocks(lambda block: gains * block)
        context.note("scaled", "The channels were scaled, so amplitudes are no true voltages.")
        return base

    def _centred(self, signal: FloatArray) -> FloatArray:
        middle = np.mean if self.centre == "mean" else np.median
        return np.asarray(signal - middle(signal, axis=1, keepdims=True))
