from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from eegret.arrays import FloatArray, IntArray
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.extremes import multitaper_db
from eegret.steps.scoring import between_limits
from eegret.steps.step import CTAP, Context, Detector, NotApplicableError

_MIN_SAMPLES = 16


class EpochSpectrum(Detector):
    """Rejects epochs in which a channel's spectrum departs from its usual one, in two bands."""

    name = "epoch_spectrum"
    title = "Find epochs with an unusual spectrum"
    citation = CTAP
    judges = "epoch"
    criteria: ClassVar = {
        "epoch_slow_power": Criterion(
            label="Change of slow power",
            unit="dB",
            side="both",
            meaning="The furthest that a channel is from its usual power. Movement raises it.",
        ),
        "epoch_fast_power": Criterion(
            label="Change of fast power",
            unit="dB",
            side="both",
            meaning="The furthest that a channel is from its usual power. Muscle raises it.",
        ),
    }

    slow_band_hz: tuple[float, float] = (0.0, 2.0)
    """The first band, from and to."""
    slow_limits_db: tuple[float, float] = (-50.0, 50.0)
    """How far below and above the channel's mean spectrum the first band may lie."""
    fast_band_hz: tuple[float, float] = (20.0, 40.0)
    """The second band, from and to."""
    fast_limits_db: tuple[float, float] = (-100.0, 55.0)
    """How far below and above the channel's mean spectrum the second band may lie."""

    @model_validator(mode="after")
    def _pairs_are_ordered(self) -> Self:
        for (first, last), (low, high) in self._bands.values():
            if not 0 <= first < last:
                raise ValueError("A band runs from 0 Hz or more to a higher frequency")
            if not low < 0 < high:
                raise ValueError("The first limit in dB must be below 0, and the second above")
        return self

    @property
    def _bands(self) -> dict[str, tuple[tuple[float, float], tuple[float, float]]]:
        return {
            "epoch_slow_power": (self.slow_band_hz, self.slow_limits_db),
            "epoch_fast_power": (self.fast_band_hz, self.fast_limits_db),
        }

    def describe(self) -> str:
        slow, fast = (
            f"{low:g} to {high:g} dB at {first:g}–{last:g} Hz"
            for (first, last), (low, high) in self._bands.values()
        )
        return (
            "Epochs were rejected if a channel's multitaper spectrum, less its mean over the "
            f"epochs, lay outside {slow}, or {fast}."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        if context.base.epochs.length < _MIN_SAMPLES:
            raise NotApplicableError("the epochs are too short to have a spectrum")
        freqs, bins = context.base.epochs.frequencies, {}
        for name, ((first, last), _) in self._bands.items():
            if (inside := np.flatnonzero((first <= freqs) & (freqs <= last))).size:
                bins[name] = inside
            else:
                raise NotApplicableError(f"these epochs' spectra hold no {first:g}–{last:g} Hz")
        n_bins = 1 + max(inside[-1] for inside in bins.values())
        kept, epochs = context.cleaned.kept_epochs, context.run.whole_epochs
        usual = sum(self._spectra(context, kept, n_bins), np.zeros(())) / len(kept)
        for epoch, level in zip(epochs, self._spectra(context, epochs, n_bins), strict=True):
            evidence = (self._worst(name, (level - usual)[:, bins[name]]) for name in bins)
            yield Decision.weigh("epoch", str(epoch), evidence)

    def _spectra(self, context: Context, epochs: IntArray, n_bins: int) -> Iterator[FloatArray]:
        cleaned = context.cleaned
        for batch in cleaned.batches(epochs):
            yield from multitaper_db(batch[:, cleaned.link.kept], context.base.sfreq)[..., :n_bins]

    def _worst(self, name: str, change: FloatArray) -> Evidence:
        low, high = self._bands[name][1]
        value = change.min() if change.min() / low > change.max() / high else change.max()
        return between_limits(name, value, low, high, typical=0)
