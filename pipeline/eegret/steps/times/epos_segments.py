from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray, IntArray
from eegret.decisions import Criterion, Decision
from eegret.numerics.faster import fewest_items
from eegret.numerics.improbability import EpochScores, epoch_scores
from eegret.steps.components.maps import centred_maps
from eegret.steps.scoring import between_limits, shown
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.targets import span_target
from eegret.wording import counted


def _z(label: str, meaning: str) -> Criterion:
    return Criterion(label=label, unit="z", side="both", meaning=meaning)


class EposSegments(Detector):
    """Rejects long stretches of time in which the components are improbable or peaked.

    It lays long epochs of its own, at the recipe's events or else end to end. Those that it
    rejects become spans, which reject the written epochs that they touch.
    """

    name = "epos_segments"
    title = "Find bad segments (EPOS)"
    citation = "Rodrigues et al. (2021)"
    judges = "span"
    needs_decomposition = True
    criteria: ClassVar = {
        "epos_local_improbability": _z(
            "Improbability of one component", "How rare its values here are in the recording."
        ),
        "epos_local_kurtosis": _z(
            "Kurtosis of one component", "How peaked it is here. A brief, large event raises it."
        ),
        "epos_global_improbability": _z(
            "Improbability of all components",
            "How evenly their values fill their range here. A brief, large event lowers it.",
        ),
        "epos_global_kurtosis": _z(
            "Kurtosis of all components", "How peaked they are. A brief, large event raises it."
        ),
        "epos_long_epochs": Criterion(
            label="Long epochs",
            side="none",
            meaning="How many rejected long epochs overlap in this span. The worst one is shown.",
        ),
    }

    length_s: float = Field(default=8.0, ge=1, le=60)
    """Of a long epoch, from its event on. The paper advises 8 to 20 s, and 2 s for noisy data."""
    buffer_s: float = Field(default=1.0, ge=0, le=10)
    """Time before the event that also belongs to the long epoch."""
    local_z_limit: float = Field(default=20.0, ge=1, le=1000)
    """For each component alone. No epoch can reach 20 among fewer than 402; try 3.29 if noisy."""
    global_z_limit: float = Field(default=3.29, ge=1, le=1000)
    """For all components of a long epoch together."""

    def describe(self) -> str:
        return (
            f"Segments of {self.length_s:g} s with a buffer of {self.buffer_s:g} s were rejected "
            f"if the improbability or kurtosis of the components lay beyond z = "
            f"{self.local_z_limit:g} for any one, or z = {self.global_z_limit:g} for all together."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        read, sfreq = context.source_reader(), context.base.sfreq
        length = round((self.buffer_s + self.length_s) * sfreq)
        starts = self._starts(context, length)
        self._require_enough(context, starts, length)
        # The pooled tests depend on the components' sizes. EEGLAB gives each its RMS on the scalp.
        sizes = np.sqrt(np.mean(centred_maps(context)[0] ** 2, axis=0))[:, None]

        def epochs() -> Iterator[FloatArray]:
            return (sizes * read(start, start + length) for start in starts.tolist())

        scores = np.array(epoch_scores(epochs))
        limits = np.repeat([self.local_z_limit, self.global_z_limit], 2)
        bad = np.flatnonzero((np.abs(scores.T) > limits).any(axis=1))
        if not bad.size:
            return
        # One artefact lies in every long epoch over it, and a reviewer should meet it only once.
        for joined in np.split(bad, np.flatnonzero(np.diff(starts[bad]) >= length) + 1):
            evidence = [
                between_limits(f"epos_{test}", max(z[joined], key=abs), -limit, limit, typical=0)
                for test, z, limit in zip(EpochScores._fields, scores, limits, strict=True)
            ]
            target = span_target(starts[joined[0]], starts[joined[-1]] + length, sfreq)
            yield Decision.weigh(
                "span", target, [*evidence, shown("epos_long_epochs", len(joined))]
            )

    def _starts(self, context: Context, length: int) -> IntArray:
        """One that would cross a break or a rejected span moves aside, so that all time is seen."""
        base, starts = context.base, set()
        spans = [(span.start, span.stop) for span in context.cleaned.rejected.spans]
        buffer = round(self.buffer_s * base.sfreq)
        for first, stop in base.timeline.pieces(without=spans):
            markers = (
                base.epochs.onsets if base.epochs.is_erp else range(first, stop, length - buffer)
            )
            starts |= {
                min(max(at - buffer, first), stop - length)
                for at in markers
                if first <= at < stop and stop - first >= length
            }
        return np.array(sorted(starts), dtype=np.intp)

    def _require_enough(self, context: Context, starts: IntArray, length: int) -> None:
        n, limit = len(starts), min(self.local_z_limit, self.global_z_limit)
        if n < fewest_items(limit):
            raise NotApplicableError(
                f"the recording holds {counted(n, 'long epoch')}, too few for any to reach "
                f"z = {limit:g}. Shorten them, or check the time by eye"
            )
        grid = context.base.epochs
        seen = np.concatenate([grid.touching(start, start + length) for start in starts])
        if unseen := len(np.setdiff1d(context.cleaned.kept_epochs, seen)):
            context.note(
                "time_not_tested",
                f"No long epoch fits around {counted(unseen, 'kept epoch')}, between breaks or "
                "rejected time, so those were not tested. Check them by eye.",
            )
