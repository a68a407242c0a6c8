"""What TAPEEG's detectors share: tests on short windows, and the count of those that fail."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from pydantic import Field

from eegret.arrays import BoolArray, FloatArray, blocks, window_starts
from eegret.cleaning import Cleaned
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.faster import fit_norm, hurst_exponent
from eegret.numerics.tapeeg import peeled_outliers, power_shares
from eegret.steps.context import Context
from eegret.steps.scoring import shown
from eegret.steps.standard_scores import Measures, Scalp, joined
from eegret.steps.step import Detector, NotApplicableError

Flags = dict[str, BoolArray]
"""Where each test fails, shape (windows, items)."""
Windows = Sequence[tuple[int, int]]

SPECTRAL = {
    "mains": ("Mains", "mains hum outweighs the signal"),
    "slow": ("Slow power", "0.5 to 2 Hz dominates, as with drift, sweat or blinks"),
    "fast": ("Fast power", "15 to 50 Hz dominates, as with muscle or noise"),
}
"""Each test's label, and what it finds."""


def window_criteria(prefix: str, tests: Mapping[str, tuple[str, str]]) -> dict[str, Criterion]:
    return {
        f"{prefix}_{name}": Criterion(
            label=label, unit="% of windows", side="high", meaning=f"How often {found}."
        )
        for name, (label, found) in tests.items()
    }


def cut_windows(context: Context, pieces: Windows, window_s: float) -> Windows:
    """End to end within each piece."""
    length = round(window_s * context.base.sfreq)
    starts = window_starts(pieces, length)
    if not starts:
        raise NotApplicableError(f"the recording has no unbroken {window_s:g} s to test")
    return [(start, start + length) for start in starts]


def read_windows(
    context: Context, read: Callable[[int, int], FloatArray], windows: Windows
) -> Iterator[FloatArray]:
    """In batches of shape (windows, rows, samples)."""
    width = len(context.base.layout) * (windows[0][1] - windows[0][0])
    for group in blocks(0, len(windows), width=width):
        yield np.stack([read(start, stop) for start, stop in windows[group]])


class WindowDetector(Detector):
    """Runs TAPEEG's tests on each window."""

    citation = "after Hatz et al. (2015)"

    max_mains_share: float = Field(default=0.5, gt=0, le=100)
    """The limit on the power within 1 Hz of 50 or 60 Hz, over all power up to 40 Hz."""
    max_slow_share: float = Field(default=0.7, gt=0, le=1)
    """The limit on the power at 0.5 to 2 Hz, over all power up to 40 Hz."""
    max_fast_share: float = Field(default=0.5, gt=0, le=100)
    """The limit on the power at 15 to 50 Hz, over all power up to 40 Hz."""
    z_limit: float = Field(default=3.0, ge=1, le=20)
    """The limit on the absolute z-scores within a window."""

    def spectral_flags(self, shares: Measures) -> Flags:
        limits = (self.max_mains_share, self.max_slow_share, self.max_fast_share)
        return {name: shares[name] > limit for name, limit in zip(SPECTRAL, limits, strict=True)}

    def outlying(
        self, values: FloatArray, among: BoolArray | None = None, angles: FloatArray | None = None
    ) -> BoolArray:
        return np.abs(fit_norm(values, among, angles=angles).z(values)) > self.z_limit

    def add_sentence(self, context: Context, sentence: str) -> None:
        """Tell the methods section how the step had to adapt."""
        context.description = f"{context.description or self.describe()} {sentence}"

    def pervasive(self, context: Context, failing: Mapping[str, float], noun: str) -> list[str]:
        """The spectral tests to set aside, given the share of the items that fail each.

        Their limits are absolute, so a recording with another spectrum would lose everything.
        """
        names = [name for name in SPECTRAL if failing[name] > 0.5]
        for name in names:
            self.add_sentence(
                context,
                f"The test of {SPECTRAL[name][0].lower()} was set aside, as most failed it.",
            )
            context.note(
                "test_set_aside",
                f"“{self.title}” rejected nothing for “{SPECTRAL[name][0]}”, since "
                f"{failing[name]:.0%} of the {noun}s fail that test. Look at the recording's "
                "spectrum: it may be bad as a whole.",
            )
        return names


class ChannelWindowDetector(WindowDetector):
    """Runs them on the scalp channels."""

    amplitude_z_limit: float = Field(default=4.0, ge=1, le=20)
    """How many SDs above the median channel's a channel's summed absolute value may lie."""

    def channel_flags(self, context: Context, scalp: Scalp, windows: Windows) -> Flags:
        def of_batch(batch: FloatArray) -> Measures:
            centred = batch - batch.mean(axis=-1, keepdims=True)
            return power_shares(batch, context.base.sfreq)._asdict() | {
                "amplitude": np.abs(centred).sum(axis=-1),
                "variance": batch.var(axis=-1),
                "hurst": hurst_exponent(batch),
            }

        def measure(cleaned: Cleaned) -> Measures:
            batches = read_windows(context, cleaned.window, windows)
            return joined(of_batch(batch[:, scalp.rows]) for batch in batches)

        values, kept = scalp.measure(context, measure), scalp.kept
        return self.spectral_flags(values) | {
            "amplitude": peeled_outliers(values["amplitude"], kept, z_limit=self.amplitude_z_limit),
            "variance": self.outlying(values["variance"], kept, scalp.angles),
            "hurst": self.outlying(values["hurst"], kept),
        }


class WindowCounter(WindowDetector):
    """Rejects an item that fails one test in most of its windows."""

    window_s: float = Field(default=4.0, ge=1, le=60)
    """The length of the windows."""
    bad_share: float = Field(default=0.7, gt=0, le=1)
    """An item is rejected if one test fails in at least this share of the windows."""

    def count(
        self, context: Context, prefix: str, targets: Sequence[str], flags: Flags, kept: BoolArray
    ) -> list[Decision]:
        shares = {name: flagged.mean(axis=0) for name, flagged in flags.items()}
        failing = {name: float(np.mean(s[kept] >= self.bad_share)) for name, s in shares.items()}
        set_aside = self.pervasive(context, failing, self.judges)

        def evidence(name: str, share: float) -> Evidence:
            if name in set_aside:
                return shown(f"{prefix}_{name}", 100 * share)
            margin = share / self.bad_share - 1
            return Evidence(
                criterion=f"{prefix}_{name}",
                value=100 * share,
                threshold=100 * self.bad_share,
                margin=margin or np.finfo(float).eps,  # To reach the share is enough.
            )

        return [
            Decision.weigh(self.judges, target, (evidence(n, s[i]) for n, s in shares.items()))
            for i, target in enumerate(targets)
        ]
