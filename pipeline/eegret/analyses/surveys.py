"""What an analysis can tell of a cleaned recording without reading its signal."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, Self

from eegret.analyses.caps import Cap
from eegret.analyses.selecting import Loss, Selection, Span
from eegret.chain.references import (
    AverageReference,
    ChannelReference,
    CurrentSourceDensity,
    RobustReference,
    final_reference,
)
from eegret.cleaning import Cleaned
from eegret.reviewing.fingerprints import fingerprint
from eegret.runs import Run
from eegret.wording import listing

AVERAGE = "the average"
ROBUST = "the robust average"
AS_RECORDED = "the recording's own"
DENSITY = "current source density"


class Passband(NamedTuple):
    """The frequencies that a signal still holds."""

    low_hz: float
    high_hz: float
    nyquist_hz: float

    def holds(self, band_hz: Span) -> bool:
        """Whether at least half of the band is left, and the rate is high enough for all of it."""
        low, high = band_hz
        left = min(high, self.high_hz) - max(low, self.low_hz)
        return high < self.nyquist_hz and left >= (high - low) / 2

    def remark(self, band_hz: Span) -> str | None:
        """Why a measure of this band is missing, or to be read with care."""
        if not self.holds(band_hz):
            return "The filters or the rate left too little of the band."
        if band_hz[0] < self.low_hz or self.high_hz < band_hz[1]:
            return "A filter cut off a part of the frequencies that it draws on."
        return None


@dataclass(frozen=True)
class Survey:
    fingerprint: str
    """What a signature vouches for."""
    key: str
    """It changes with anything that changes the selected signal."""
    cap: Cap
    unsound: tuple[int, ...]
    """The cap's electrodes that were rejected and not interpolated."""
    rejected: tuple[int, ...]
    """Those, and the ones that were interpolated."""
    sfreq: float
    reference: str
    passband: Passband
    span_s: Span
    baseline_s: Span | None
    trials: dict[str, int]
    """By condition, with those that have none."""
    lost: Counter[Loss]
    clean_s: float
    unseen_s: float
    """Of `clean_s`, the time outside the run's epochs."""
    columns: dict[str, bool]
    """Of the epochs' metadata, and whether each holds only numbers."""

    @classmethod
    def of(cls, cleaned: Cleaned, selection: Selection) -> Self:
        run, base = cleaned.run, cleaned.run.base
        signed, sound = fingerprint(cleaned), set(cleaned.link.sound.tolist())
        counts = Counter(trial.condition for trial in selection.trials)
        clean_s, unseen_s = selection.coverage_s(run)
        taken = (signed, selection.trials, selection.samples, base.epochs.metadata)
        key = hashlib.sha256(repr(taken).encode() + fitted_bytes(cleaned))
        scalp = list(base.layout.scalp_rows.values())
        nyquist = base.sfreq / 2
        return cls(
            fingerprint=signed,
            key=key.hexdigest(),
            cap=Cap.of(base.layout),
            unsound=tuple(n for n, row in enumerate(scalp) if row not in sound),
            rejected=tuple(n for n, row in enumerate(scalp) if cleaned.rejected.channels[row]),
            sfreq=base.sfreq,
            reference=_reference(run),
            passband=Passband(base.highpass_hz or 0.0, base.lowpass_hz or nyquist, nyquist),
            span_s=selection.span_s,
            baseline_s=selection.baseline_s,
            trials={name: counts[name] for name in selection.conditions},
            lost=selection.lost,
            clean_s=clean_s,
            unseen_s=unseen_s,
            columns={
                name: not any(isinstance(cell, str) for cell in cells)
                for name, cells in base.epochs.metadata.items()
            },
        )


def fitted_bytes(cleaned: Cleaned) -> bytes:
    """What tells two runs apart whose signatures would be the same.

    Two fits of one recipe, as on two machines, may number their components differently, and the
    chain's matrix does not hold those that are gated or filtered. Another package's step may have
    changed, which its version or the last peek shows.
    """
    run = cleaned.run
    arrays = [cleaned.link.composed, *(one.unmixing for one in run.decompositions.values())]
    packages = [entry.package for entry in run.log if entry.package]
    glimpses = [peek.traces.tobytes() for peek in run.peeks[-1:] if packages]
    return b"".join([*(array.tobytes() for array in arrays), *glimpses, repr(packages).encode()])


def _reference(run: Run) -> str:
    """In words. Signals with the same words can be averaged together."""
    match final_reference(run.chain):
        case AverageReference():
            return AVERAGE
        case RobustReference():
            return ROBUST
        case ChannelReference(rows=rows):
            return listing(sorted(run.base.layout.names[row] for row in rows), most=len(rows))
        case CurrentSourceDensity(stiffness=stiffness, ridge=ridge, n_terms=n_terms):
            return f"{DENSITY} (m = {stiffness}, λ = {ridge:g}, {n_terms} terms)"
    return AS_RECORDED
