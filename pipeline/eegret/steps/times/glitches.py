import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy.ndimage import maximum_filter1d

from eegret.arrays import BoolArray, FloatArray, IntArray, true_runs
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.outliers import MIN_VALUES
from eegret.numerics.predictability import Glitches as Found
from eegret.numerics.predictability import Usual, find_glitches, fit_usual
from eegret.numerics.sphere import next_to_eyes
from eegret.steps.sampling import all_bins, sample_bins
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.targets import span_target

_BIN_S = 0.125
_MOST_S = 240
_MOST_REPAIRED = 0.5
_SURE = 64
"""At this many times its limit, a glitch is as far past it as a typical channel is short of it."""


class Glitches(Detector):
    """Rejects stretches in which a channel departs from what the others predict: pops and bursts.

    Where too many channels do so to be repaired from the rest, it rejects the span.
    """

    name = "glitches"
    title = "Find glitches"
    judges = "stretch"
    criteria: ClassVar = {
        "glitch_size": Criterion(
            label="Size of the glitch",
            side="high",
            meaning="The power that the other channels do not predict, as a multiple of the limit.",
        ),
        "glitchy_time": Criterion(
            label="Time with glitches",
            side="high",
            meaning="The share of the time in which the channel has a rejected stretch.",
        ),
        "glitch_everywhere": Criterion(
            label="Size across the cap",
            side="high",
            meaning="The size, as a multiple of the limit, of the least glitch among more "
            "channels than can be repaired. Movement and strong muscle do this.",
        ),
    }

    ratio: float = Field(default=6.0, ge=2)
    """A glitch has at least this many times the power of the channel's usual error."""
    min_size: float = Field(default=0.25, gt=0)
    """And at least this many times the power of a typical channel."""
    max_share: float = Field(default=0.33, gt=0, le=_MOST_REPAIRED)
    """The largest share of the kept channels that is repaired at one time."""
    max_time: float = Field(default=0.3, gt=0, le=1)
    """A channel with glitches for more than this share of the time is rejected whole."""
    min_length_s: float = Field(default=0.0, ge=0)
    """Shorter glitches are left."""
    only_with_drift: bool = False
    """Skip the step if the signal has been high-passed at 0.5 Hz or more."""

    def describe(self) -> str:
        times = "" if self.min_size == 1 else f"{self.min_size:g} times "
        return (
            f"Stretches of a channel were rejected where the error of their prediction from the "
            f"others had {self.ratio:g} times its usual power and at least {times}that of "
            f"a typical channel; spans where over {self.max_share:.0%} of the channels did; and "
            f"channels that did for over {self.max_time:.0%} of the time."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base, rows = context.base, context.cleaned.link.kept
        if self.only_with_drift and (base.highpass_hz or 0) >= 0.5:
            raise NotApplicableError("the high-pass has left no drift", level=None)
        if len(rows) < MIN_VALUES:
            raise NotApplicableError(f"it takes {MIN_VALUES} kept channels to predict one")
        length = max(4, round(_BIN_S * base.sfreq))
        near_eyes = next_to_eyes(base.layout.directions[rows])
        usual = fit_usual(sample_bins(context.cleaned, rows, length, most_s=_MOST_S), near_eyes)
        n_bins, n_faulty = 0, np.zeros(len(rows))
        for start, stop in base.timeline.pieces():
            if stop - start < length:
                continue
            excess, crowded = self._search(context, usual, rows, (start, stop), length)
            edges = np.append(np.arange(start, stop - length + 1, length), stop)
            least = np.where(excess > 0, excess, np.inf).min(axis=0)
            # A glitch begins and ends below its limit, so it gets a bin more on each side.
            widened = maximum_filter1d(excess * ~crowded, 3, axis=1)
            is_full = np.count_nonzero(widened, axis=0) > _MOST_REPAIRED * len(rows)
            widened[:, is_full] = (excess * ~crowded)[:, is_full]
            n_bins += excess.shape[1]
            n_faulty += np.count_nonzero(widened, axis=1)
            for times, during in self._runs(crowded, edges, -1, context):
                yield Decision.weigh("span", times, [_sized("glitch_everywhere", least[during])])
            for row, own in zip(rows, widened, strict=True):
                for times, during in self._runs(own > 0, edges, row, context):
                    target = f"{base.layout.names[row]}:{times}"
                    yield Decision.weigh("stretch", target, [_sized("glitch_size", own[during])])
        for row, share in zip(rows, (n_faulty / n_bins).tolist(), strict=True):
            evidence = against_limit("glitchy_time", share, self.max_time, typical=0)
            yield Decision.weigh("channel", base.layout.names[row], [evidence])

    def _runs(
        self, marked: BoolArray, edges: IntArray, row: int, context: Context
    ) -> Iterator[tuple[str, slice]]:
        """The times and bins of each run that is long enough, and not rejected already."""
        rejected, sfreq = context.cleaned.rejected, context.base.sfreq
        earlier = [place for place in (*rejected.spans, *rejected.stretches) if place.row == row]
        for first, last in true_runs(marked):
            start, stop = edges[first], edges[last]
            is_new = not any(place.start <= start and stop <= place.stop for place in earlier)
            if is_new and stop - start >= self.min_length_s * sfreq:
                yield span_target(start, stop, sfreq), slice(first, last)

    def _search(
        self, context: Context, usual: Usual, rows: IntArray, piece: tuple[int, int], length: int
    ) -> Found:
        most = max(1, int(self.max_share * len(rows)))
        found = [
            find_glitches(bins[rows], usual, ratio=self.ratio, min_size=self.min_size, most=most)
            for bins in all_bins(context.cleaned.window, piece, length, width=len(rows))
        ]
        return Found(*(np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True)))


def _sized(criterion: str, excess: FloatArray) -> Evidence:
    size = float(excess.max())
    return Evidence(criterion=criterion, value=size, threshold=1, margin=math.log(size, _SURE))
