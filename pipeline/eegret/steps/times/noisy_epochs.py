from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision
from eegret.numerics.bursts import band_envelopes, burst_ratios, unshared
from eegret.numerics.outliers import MIN_VALUES, upper_limit
from eegret.steps.scoring import against_limit, against_ratio
from eegret.steps.step import Context, Detector, NotApplicableError

_SLOW_HZ = (1.0, 7.0)
_FAST_HZ = (20.0, 100.0)


class NoisyEpochs(Detector):
    """Rejects epochs in which movement or muscle reaches many channels at once.

    Alpha is left out, so that its bursts cost no epoch.
    """

    name = "noisy_epochs"
    title = "Find epochs with movement or muscle"
    judges = "epoch"
    criteria: ClassVar = {
        "slow_burst": Criterion(
            label="Movement",
            side="high",
            meaning="The median channel's power at 1 to 7 Hz that the others don't predict, in the "
            "worst half second, as a multiple of the usual.",
        ),
        "slow_swing": Criterion(
            label="Slow swing",
            side="high",
            meaning="All power at 1 to 7 Hz that a quarter of the channels reach in the worst half "
            "second, as a multiple of the usual.",
        ),
        "fast_burst": Criterion(
            label="Muscle",
            side="high",
            meaning="The power at 20 to 100 Hz that a quarter of the channels reach in the worst "
            "half second, as a multiple of the usual.",
        ),
        "repaired_at_once": Criterion(
            label="Channels under repair",
            unit="%",
            side="high",
            meaning="The most channels with a rejected stretch at one time. An artefact on so "
            "many is on the others too.",
        ),
    }

    z_limit: float = Field(default=4.0, ge=2, le=20)
    """How many robust SDs from the other epochs a bad one lies, on a log scale."""
    min_ratio: float = Field(default=1.5, gt=1)
    """It also has at least this many times a typical epoch's value."""
    max_repaired: float = Field(default=0.22, gt=0, le=1)
    """The largest share of the kept channels that may be repaired at one time."""

    def describe(self) -> str:
        return (
            "Epochs were rejected if a burst at 1 to 7 Hz or 20 to 100 Hz across channels was an "
            f"outlier (robust z > {self.z_limit:g}) and {self.min_ratio:g} times the usual, or if "
            f"over {self.max_repaired:.0%} of the channels were repaired at once."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        cleaned, epochs = context.cleaned, context.run.whole_epochs
        kept = ~cleaned.rejected.epochs[epochs]
        if kept.sum() < MIN_VALUES:
            raise NotApplicableError(f"it takes {MIN_VALUES} kept epochs to set a threshold")
        parts = []
        for batch in cleaned.batches(epochs):
            signal = np.multiply(batch[:, cleaned.link.kept], MICROVOLTS, dtype=np.float32)
            parts.append(band_envelopes(signal, context.base.sfreq, _SLOW_HZ, _FAST_HZ))
        slow, fast = (np.concatenate(band) for band in zip(*parts, strict=True))
        scores = {
            "slow_burst": burst_ratios(unshared(slow, kept), kept, share=0.5),
            "slow_swing": burst_ratios(slow, kept, share=0.25),
            "fast_burst": burst_ratios(fast, kept, share=0.25),
        }
        evidence = []
        for name, values in scores.items():
            limit, typical = upper_limit(values[kept], z_limit=self.z_limit, over=self.min_ratio)
            evidence.append(
                [against_ratio(name, v, limit, typical=typical) for v in values.tolist()]
            )
        # On a small cap, a few channels are a large share already.
        limit = max(self.max_repaired, 4.5 / len(cleaned.link.kept))
        for epoch, share, *own in zip(epochs, _repaired(cleaned)[epochs], *evidence, strict=True):
            own.append(against_limit("repaired_at_once", share, limit, typical=0))
            yield Decision.weigh("epoch", str(epoch), own)


def _repaired(cleaned: Cleaned) -> FloatArray:
    """For each epoch, the largest share of the kept channels that have a stretch at one time."""
    base, rejected = cleaned.run.base, cleaned.rejected
    changes = np.zeros(base.timeline.n_samples + 1, dtype=np.int32)
    for stretch in rejected.stretches:
        if not rejected.channels[stretch.row]:
            changes[[stretch.start, stretch.stop]] += [1, -1]
    shares = changes.cumsum() / len(cleaned.link.kept)
    extents = map(base.epochs.extent, range(len(base.epochs)))
    return np.array(
        [shares[max(0, start) : max(0, stop)].max(initial=0) for start, stop in extents]
    )
