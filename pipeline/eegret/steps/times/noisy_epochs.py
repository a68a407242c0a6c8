from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy import fft

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.decisions import Criterion, Decision
from eegret.numerics.outliers import MIN_VALUES, upper_limit
from eegret.steps.scoring import against_ratio
from eegret.steps.step import Context, Detector, NotApplicableError

_SLOW_HZ = (1.0, 7.0)
_FAST_HZ = (20.0, 100.0)
_WINDOW_S = 0.5
_SHARE = 0.25


class NoisyEpochs(Detector):
    """Rejects epochs in which movement or muscle is left on over a quarter of the channels.

    Alpha is left out, so that its bursts cost no epoch.
    """

    name = "noisy_epochs"
    title = "Find epochs with movement or muscle"
    judges = "epoch"
    criteria: ClassVar = {
        "slow_burst": Criterion(
            label="Movement",
            side="high",
            meaning="The power at 1 to 7 Hz in its worst half second that a quarter of the "
            "channels reach, as a multiple of their usual power.",
        ),
        "fast_burst": Criterion(label="Muscle", side="high", meaning="The same at 20 to 100 Hz."),
    }

    z_limit: float = Field(default=5.0, ge=2, le=20)
    """How many robust SDs from the other epochs a bad one lies, on a log scale."""
    min_ratio: float = Field(default=2.0, gt=1)
    """It also has at least this many times a typical epoch's value."""

    def describe(self) -> str:
        return (
            "Epochs were rejected if the power that a quarter of the channels reached at 1 to 7 Hz "
            f"or 20 to 100 Hz was an outlier (robust z > {self.z_limit:g}) and {self.min_ratio:g} "
            "times that of a typical epoch."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        cleaned, epochs = context.cleaned, context.run.whole_epochs
        kept = ~cleaned.rejected.epochs[epochs]
        if kept.sum() < MIN_VALUES:
            raise NotApplicableError(f"it takes {MIN_VALUES} kept epochs to set a threshold")
        parts = [
            _powers(batch[:, cleaned.link.kept], context.base.sfreq)
            for batch in cleaned.batches(epochs)
        ]
        evidence = []
        for name in parts[0]:
            powers = np.concatenate([part[name] for part in parts])
            usual = np.median(powers[kept].mean(axis=-1), axis=0)[:, None]
            values = np.quantile(powers / np.maximum(usual, 1e-12), 1 - _SHARE, axis=1).max(axis=-1)
            limit, typical = upper_limit(values[kept], z_limit=self.z_limit, over=self.min_ratio)
            evidence.append(
                [against_ratio(name, v, limit, typical=typical) for v in values.tolist()]
            )
        for epoch, *own in zip(epochs, *evidence, strict=True):
            yield Decision.weigh("epoch", str(epoch), own)


def _powers(batch: FloatArray, sfreq: float) -> dict[str, FloatArray]:
    """In half-overlapping windows, shape (epochs, channels, windows)."""
    length = batch.shape[-1]
    signal = np.multiply(batch, MICROVOLTS, dtype=np.float32)
    spectra = fft.dct(signal - signal.mean(axis=1, keepdims=True), norm="forward")
    n_halves = max(2, round(2 * length / (_WINDOW_S * sfreq)))
    powers = {}
    for name, band in (("slow_burst", _SLOW_HZ), ("fast_burst", _FAST_HZ)):
        low, high = (min(round(hz * 2 * length / sfreq), length) for hz in band)
        if high - (low := max(low, 1)) < 2:
            continue
        # Shifted down to 0 Hz, the band keeps its envelope and needs far fewer samples.
        size = -(-(high - low) // n_halves) * n_halves
        waves = fft.idct(spectra[..., low:high], n=size, norm="forward")
        halves = np.mean(waves.reshape(*waves.shape[:2], n_halves, -1) ** 2, axis=-1)
        powers[name] = (halves[..., 1:] + halves[..., :-1]) / 2
    return powers
