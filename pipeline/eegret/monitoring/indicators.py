"""The quality figures by which sites are compared."""

from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from eegret.arrays import FloatArray

_Values = TypeVar("_Values", float, FloatArray)


@dataclass(frozen=True)
class Indicator:
    name: str
    label: str
    unit: str
    """With `%`, the values are shares from 0 to 1."""
    stage: Literal["as recorded", "after cleaning"]
    margin: float
    """The smallest difference that matters: in `unit`, or a factor if `worse` is `times`."""
    advice: str
    worse: Literal["higher", "lower", "times"] = "higher"

    @property
    def title(self) -> str:
        return f"{self.label}, {self.stage}"

    def shown(self, values: _Values) -> _Values:
        """In `unit`."""
        return values * 100 if self.unit == "%" else values

    def badness(self, shown: FloatArray) -> FloatArray:
        """On a scale where higher is worse, and where the margin is the same at every level."""
        if self.worse == "times":
            return np.log(np.maximum(shown, np.finfo(float).tiny))
        return -shown if self.worse == "lower" else shown

    def from_badness(self, badness: float) -> float:
        if self.worse == "times":
            return float(np.exp(badness))
        return -badness if self.worse == "lower" else badness

    @property
    def badness_margin(self) -> float:
        return float(np.log(self.margin)) if self.worse == "times" else self.margin


_GROUND = "Check the ground, the reference and nearby mains cables."
_CONTACT = "Check the impedances, the gel and the fit of the cap."
_MOVEMENT = "Check the contacts, and whether participants sit still and relaxed."
_TRIALS = "Check the number of trials, and the noise in them."

INDICATORS = {
    one.name: one
    for one in (
        Indicator("line_noise", "Line noise", "dB", "as recorded", 6, _GROUND),
        Indicator("fast_power", "Power at 20–40 Hz", "dB µV²/Hz", "as recorded", 6, _MOVEMENT),
        Indicator("rbc", "Bad channels (RBC)", "%", "after cleaning", 8, _CONTACT),
        Indicator("interpolated", "Interpolated", "%", "after cleaning", 10, _CONTACT),
        Indicator("time_kept", "Time kept", "%", "after cleaning", 10, _MOVEMENT, "lower"),
        Indicator("oha", "High values (OHA)", "%", "after cleaning", 5, _MOVEMENT),
        Indicator("thv", "Noisy time (THV)", "%", "after cleaning", 10, _MOVEMENT),
        Indicator("chv", "Noisy channels (CHV)", "%", "after cleaning", 10, _CONTACT),
        Indicator("sme", "SME", "µV", "after cleaning", 1.5, _TRIALS, "times"),
    )
}
