from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.signal import periodogram

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Evidence
from eegret.numerics.extremes import decibels
from eegret.numerics.faster import fewest_items
from eegret.steps.channels.own_signal import OwnSignalDetector
from eegret.steps.scoring import between_limits
from eegret.steps.step import NotApplicableError


class ChannelSpectrum(OwnSignalDetector):
    """Rejects channels with unusually little or much power in one band."""

    name = "channel_spectrum"
    title = "Find channels with an unusual spectrum"
    criteria: ClassVar = {
        "band_level": Criterion(
            label="Power in the band",
            unit="dB",
            side="both",
            meaning="The mean of the spectrum over the band. Drift and poor contact raise it.",
        )
    }

    low_hz: float = Field(default=0.0, ge=0)
    """The band's lower edge."""
    high_hz: float = Field(default=5.0, gt=0)
    """The band's upper edge."""
    limit_sd: float = Field(default=3.0, ge=1, le=100)
    """How far from the mean of the channels one may lie, on either side."""

    @model_validator(mode="after")
    def _band_is_ordered(self) -> Self:
        if self.low_hz >= self.high_hz:
            raise ValueError("The band is empty. Set low_hz below high_hz.")
        return self

    def describe(self) -> str:
        return (
            f"Channels were rejected if their mean power in dB at {self.low_hz:g}–{self.high_hz:g} "
            f"Hz lay more than {self.limit_sd:g} SD from the mean of the channels."
        )

    def measure(self, cleaned: Cleaned, rows: IntArray) -> FloatArray:
        base, epochs = cleaned.run.base, cleaned.kept_epochs
        freqs = base.epochs.frequencies
        # Each epoch loses its mean, so 0 Hz itself says nothing.
        inside = (freqs > 0) & (self.low_hz <= freqs) & (freqs <= self.high_hz)
        if not inside.any():
            raise NotApplicableError(
                f"these epochs' spectra hold no {self.low_hz:g}–{self.high_hz:g} Hz"
            )
        power = np.zeros((len(rows), inside.sum()))
        for batch in cleaned.batches(epochs):
            power += periodogram(batch[:, rows], base.sfreq, "hann")[1][..., inside].sum(axis=0)
        return np.asarray(decibels(power / len(epochs)).mean(axis=1))

    def weigh(self, values: FloatArray, kept: BoolArray) -> list[Evidence]:
        n_kept, mean, sd = kept.sum(), values[kept].mean(), values[kept].std(ddof=1)
        if n_kept < fewest_items(self.limit_sd) or sd == 0:
            raise NotApplicableError(
                f"none of these {n_kept} channels can lie {self.limit_sd:g} SD from their mean"
            )
        low, high = mean - self.limit_sd * sd, mean + self.limit_sd * sd
        return [between_limits("band_level", value, low, high, typical=mean) for value in values]
