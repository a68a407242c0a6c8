from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, FloatArray, blocks
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.improbability import (
    Histograms,
    largest_spectral_z,
    variance_and_kurtosis,
    welch_db,
    z_scores,
)
from eegret.steps.scoring import against_limit, between_limits
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.wording import listing

_TRIM = 0.1
_MIN_CHANNELS = 8
_MOSTLY_DRIFT = 0.9


class EposChannels(Detector):
    """Rejects channels whose values are improbable or peaked, or whose spectrum stands out."""

    name = "epos_channels"
    title = "Find bad channels (EPOS)"
    citation = "Rodrigues et al. (2021)"
    judges = "channel"
    criteria: ClassVar = {
        "epos_improbability": Criterion(
            label="Improbability",
            unit="z",
            side="both",
            meaning="How evenly the values fill their range. Spikes lower it, and drift raises it.",
        ),
        "epos_kurtosis": Criterion(
            label="Kurtosis",
            unit="z",
            side="both",
            meaning="How much of the signal lies in rare, large values. Pops and blinks raise it.",
        ),
        "epos_spectrum": Criterion(
            label="Spectrum",
            unit="z",
            side="high",
            meaning="The power at the frequency where it most exceeds that of the other channels.",
        ),
    }

    tests: tuple[Literal["improbability", "kurtosis", "spectrum"], ...] = Field(
        default=("improbability", "kurtosis", "spectrum"), min_length=1
    )
    """A channel is rejected if it fails any of these."""
    z_limit: float = Field(default=3.29, ge=1, le=100)
    """Across channels. At 3.29, each test rejects 2 to 4% of clean channels."""
    top_hz: float = Field(default=125.0, ge=2, le=1000)
    """The spectrum is tested from 1 Hz up to this, or as far as the recording goes."""

    def describe(self) -> str:
        names = {"spectrum": f"spectrum (1 Hz to at most {self.top_hz:g} Hz)"}
        tests = listing(names.get(test, test) for test in dict.fromkeys(self.tests))
        return f"Channels were tested for {tests}, and rejected beyond z = {self.z_limit:g}."

    def detect(self, context: Context) -> Iterator[Decision]:
        layout, cleaned = context.base.layout, context.cleaned
        judged = layout.scalp != context.reference_row
        kept = ~cleaned.rejected.channels[layout.scalp]
        if (among := kept & judged).sum() < _MIN_CHANNELS:
            raise NotApplicableError(f"it takes {_MIN_CHANNELS} good channels to compare")
        values, drift = self._measure(cleaned)
        if cleaned.link.replaced and not kept.all():
            values[~kept] = self._measure(context.restored())[0][~kept]
        if (share := np.median(drift[among])) > _MOSTLY_DRIFT:
            context.note(
                "mostly_drift",
                f"Slow drift makes up {share:.0%} of a typical channel's variance, so the channel "
                "tests see little else. Check the channels, or put a high-pass before the tests.",
            )
        scores = {
            "improbability": z_scores(values[:, 0], among, trim=_TRIM),
            "kurtosis": z_scores(values[:, 1], among, trim=_TRIM),
            "spectrum": largest_spectral_z(values[:, 2:], among),
        }
        for i in np.flatnonzero(judged):
            evidence = [self._weigh(test, z[i]) for test, z in scores.items() if test in self.tests]
            yield Decision.weigh("channel", layout.names[layout.scalp[i]], evidence)

    def _weigh(self, test: str, z: float) -> Evidence:
        if test == "spectrum":
            return against_limit("epos_spectrum", z, self.z_limit, typical=0)
        return between_limits(f"epos_{test}", z, -self.z_limit, self.z_limit, typical=0)

    def _measure(self, cleaned: Cleaned) -> tuple[FloatArray, FloatArray]:
        """Each scalp channel's J, kurtosis and spectrum in a row; and drift's share of variance."""
        base, pieces = cleaned.run.base, cleaned.good_pieces()
        scalp = base.layout.scalp
        # A file of short epochs has no whole second, and so gives a coarser spectrum.
        length = min(round(base.sfreq), max(stop - start for start, stop in pieces))

        def parts() -> Iterator[FloatArray]:
            for start, stop in pieces:
                for some in blocks(0, -(-(stop - start) // length), width=len(scalp) * length):
                    first, last = (start + length * at for at in (some.start, some.stop))
                    yield MICROVOLTS * cleaned.window(first, min(last, stop))[scalp]

        within = []

        def windows() -> Iterator[FloatArray]:
            for part in parts():
                if n := part.shape[1] // length:
                    batch = part[:, : n * length].reshape(len(scalp), n, length)
                    within.append(batch.var(axis=-1))
                    yield batch

        variance, kurtosis = variance_and_kurtosis(parts())
        n_bins = max(1, round(self.top_hz * length / base.sfreq))
        spectra = welch_db(windows(), base.sfreq)[:, 1 : n_bins + 1]
        drift = 1 - np.hstack(within).mean(axis=1) / variance.clip(min=np.finfo(float).eps)
        return np.column_stack([Histograms.of(parts).own_improbability(), kurtosis, spectra]), drift
