from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import MICROVOLTS, FloatArray, IntArray, true_runs
from eegret.channels import MIN_CHANNELS
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.inpainting import find_outliers
from eegret.numerics.stretches import (
    MAD_TO_SD,
    Extent,
    Stretch,
    chunks,
    first_errors,
    joined,
    masked_stretches,
    shared_share,
)
from eegret.steps.scoring import against_limit
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.targets import span_target

_CHUNK_VALUES = 2**22
"""The most in one chunk, of which the search makes about ten copies."""
_MIN_SAMPLES_PER_WEIGHT = 20
_CONTEXT_S = 0.2
"""On each side of a stretch, to tell whether other channels share its wave."""


class UnpredictableStretches(Detector):
    """Rejects a channel for as long as it strays from what the other channels predict of it.

    A channel that does so most of the time is rejected whole, and a time at which too many do
    becomes a span. Detrend or high-pass filter first.
    """

    name = "unpredictable_stretches"
    title = "Find glitches on single channels"
    citation = "de Cheveigné and Arzounian (2018)"
    judges = "stretch"
    criteria: ClassVar = {
        "unpredictable_peak": Criterion(
            label="Largest deviation",
            unit="µV",
            side="high",
            meaning="How far the channel strays from what the other channels predict of it.",
        ),
        "unpredictable_time": Criterion(
            label="Time astray",
            unit="ms",
            side="high",
            meaning="For how long within this stretch the channel is far from its prediction.",
        ),
        "unpredictable_share": Criterion(
            label="Time in glitches",
            unit="%",
            side="high",
            meaning="The share of the time in which the other channels cannot predict this one.",
        ),
        "unpredictable_channels": Criterion(
            label="Channels with a glitch",
            side="high",
            meaning="How many channels are bad at once. Too few others are left to mend them from.",
        ),
    }

    threshold_sd: float = Field(default=1.0, ge=0.1, le=20)
    """Samples are masked this far from their prediction, in SDs of the signal of all channels."""
    residual_floor_sd: float = Field(default=4.0, ge=0, le=20)
    """But never within this many SDs of the channel's usual error. The paper has no such floor."""
    n_predictors: int = Field(default=10, ge=1, le=64)
    """How many other channels predict each one."""
    rank_by: Literal["correlation", "distance"] = "correlation"
    """How those channels are chosen."""
    max_passes: int = Field(default=10, ge=1, le=50)
    """How often the predictions are fitted, each time without the samples masked so far."""
    chunk_s: float = Field(default=60.0, ge=10, le=3600)
    """The length that is searched at once. It is shorter for many channels at a high rate."""
    join_s: float = Field(default=0.25, ge=0, le=10)
    """Masked samples this close on one channel make one stretch."""
    pad_s: float = Field(default=0.05, ge=0, le=1)
    """Added at each end of a stretch, to cover a glitch's rise and fall."""
    peak_factor: float = Field(default=2.0, ge=1, le=100)
    """A stretch is rejected if it reaches this many times the threshold. With 1, every one is."""
    min_masked_s: float = Field(default=0.1, gt=0, le=60)
    """A lower stretch is rejected too, if its masked samples add up to more than this."""
    max_shared_share: float = Field(default=0.5, gt=0, le=1)
    """A stretch is left for ICA if other channels share more than this of it, as of a blink."""
    max_time_share: float = Field(default=0.5, gt=0, le=1)
    """A channel is rejected whole if it is past the threshold, or in stretches, this often."""
    max_channel_share: float = Field(default=0.5, gt=0, le=1)
    """Time at which more than this share of the channels is in a stretch is rejected whole."""

    def describe(self) -> str:
        return (
            f"Each channel was regressed on {self.n_predictors} others, chosen by {self.rank_by}, "
            f"and masked where its error was over {self.threshold_sd:g} SD of the signal and "
            f"{self.residual_floor_sd:g} SD of its usual error. Masked samples within "
            f"{self.join_s:g} s were joined into stretches. These were rejected if they reached "
            f"{self.peak_factor:g} times that limit or held over {self.min_masked_s:g} s of masked "
            f"samples, unless over {self.max_shared_share:.0%} of the error had the shape of the "
            "prediction or of an EOG. A channel was rejected if it was unpredictable for over "
            f"{self.max_time_share:.0%} of the time, and a time if over "
            f"{self.max_channel_share:.0%} of the channels were in a stretch."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        pieces, rows = context.cleaned.good_pieces(), context.cleaned.link.kept
        n_samples = sum(stop - start for start, stop in pieces)
        if n_samples < _MIN_SAMPLES_PER_WEIGHT * (self.n_predictors + 1):
            raise NotApplicableError("too little signal is left to predict one channel from others")

        # One cheap pass gives each channel's usual error. Those that are bad throughout go at
        # once, so that they predict no other.
        shares, floors = self._survey(context, rows, pieces)
        found: dict[int, list[Stretch]] = {}
        if np.sum(sound := shares <= self.max_time_share) >= MIN_CHANNELS:
            found = self._search(context, rows[sound], pieces, floors[sound])
        for row, astray in zip(rows.tolist(), shares.tolist(), strict=True):
            share = max(astray, sum(one.stop - one.start for one in found.get(row, ())) / n_samples)
            if share > self.max_time_share:
                found.pop(row, None)
            most = self.max_time_share
            evidence = against_limit("unpredictable_share", share, most, typical=0)
            yield Decision.weigh("channel", context.base.layout.names[row], [evidence])
        if len(found) >= MIN_CHANNELS:
            yield from self._decide(context, found)

    def _read(
        self, context: Context, rows: IntArray, pieces: list[Extent]
    ) -> Iterator[tuple[list[Extent], FloatArray]]:
        """Each chunk's parts, and its signal in µV around each channel's median."""
        length = min(round(self.chunk_s * context.base.sfreq), _CHUNK_VALUES // len(rows))
        for chunk in chunks(pieces, length):
            signal = MICROVOLTS * np.hstack([context.cleaned.window(*part)[rows] for part in chunk])
            if len(rows) <= 1.5 * self.n_predictors and _is_average_referenced(signal):
                # So few channels would add up to each other's glitches. Their median has none.
                signal -= np.median(signal, axis=1, keepdims=True)
                signal -= np.median(signal, axis=0)
            yield chunk, signal - np.median(signal, axis=1, keepdims=True)

    def _settings(self, context: Context, rows: IntArray) -> dict[str, Any]:
        return {
            "threshold": self.threshold_sd,
            "n_predictors": self.n_predictors,
            "positions": context.base.layout.directions[rows]
            if self.rank_by == "distance"
            else None,
        }

    def _survey(
        self, context: Context, rows: IntArray, pieces: list[Extent]
    ) -> tuple[FloatArray, FloatArray]:
        """Each row's share of samples past the threshold, and the floor under its limit."""
        shares, spreads = [], []
        for _, signal in self._read(context, rows, pieces):
            errors, limit = first_errors(signal, **self._settings(context, rows))
            shares.append(np.mean(np.abs(errors) > limit, axis=1))
            spreads.append(MAD_TO_SD * np.median(np.abs(errors), axis=1))
        # From the quieter chunks, so that a fault that fills several does not hide itself.
        usual = np.quantile(spreads, 0.25, axis=0, method="lower")
        return np.mean(shares, axis=0), self.residual_floor_sd * usual

    def _search(
        self, context: Context, rows: IntArray, pieces: list[Extent], floors: FloatArray
    ) -> dict[int, list[Stretch]]:
        """Each row's stretches that are to be rejected. None reaches beyond its piece."""
        sfreq, settings = context.base.sfreq, self._settings(context, rows)
        pad = round(self.pad_s * sfreq)
        gap = max(round(self.join_s * sfreq), 2 * pad)
        parts: dict[tuple[int, Extent], list[Stretch]] = defaultdict(list)
        for chunk, signal in self._read(context, rows, pieces):
            errors, limit = first_errors(signal, **settings)
            guess = np.abs(errors) <= np.maximum(limit, floors)[:, None]
            outliers = find_outliers(
                signal, guess, max_passes=self.max_passes, min_limit=floors, **settings
            )
            if not outliers.limit > 0:
                continue
            # Where nothing was valid to predict from, the first pass has the best estimate.
            last_errors = signal - outliers.prediction
            distances = np.abs(np.where(np.isnan(last_errors), errors, last_errors))
            limits, reached = np.maximum(outliers.limit, floors).tolist(), 0
            for start, stop in chunk:
                piece = pieces[bisect_right(pieces, start, key=lambda piece: piece[1])]
                during = slice(reached, reached := reached + stop - start)
                eog = MICROVOLTS * context.base.window(start, stop)[context.base.layout.eog]
                for i, row in enumerate(rows.tolist()):
                    masked, distance = ~outliers.mask[i, during], distances[i, during]
                    parts[row, piece] += [
                        one._replace(start=start + one.start, stop=start + one.stop)
                        for one in masked_stretches(masked, distance, limit=limits[i], gap=gap)
                        if self._is_own(one, signal[i, during], errors[i, during], eog, sfreq)
                    ]
        found: dict[int, list[Stretch]] = {row: [] for row in rows.tolist()}
        for (row, (first, last)), stretches in parts.items():
            found[row] += [
                one._replace(start=max(first, one.start - pad), stop=min(last, one.stop + pad))
                for one in joined(stretches, gap)
                if any((evidence.margin or 0) > 0 for evidence in self._evidence(one, sfreq))
            ]
        return found

    def _is_own(
        self, one: Stretch, signal: FloatArray, error: FloatArray, eog: FloatArray, sfreq: float
    ) -> bool:
        # Inpainting a blink on one channel would spoil its map, and no component would remove it.
        reach = round(_CONTEXT_S * sfreq)
        around = slice(max(0, one.start - reach), one.stop + reach)
        return shared_share(signal[around], error[around], eog[:, around]) <= self.max_shared_share

    def _decide(self, context: Context, found: dict[int, list[Stretch]]) -> Iterator[Decision]:
        """Spans where too many channels are bad at once, and the stretches outside them."""
        base, earlier = context.base, context.cleaned.rejected
        n_bad = np.zeros(base.timeline.n_samples, dtype=np.int16)
        for row, stretches in found.items():
            bad = np.zeros(len(n_bad), dtype=bool)
            extents = [(p.start, p.stop) for p in earlier.stretches + earlier.cells if p.row == row]
            for start, stop in extents + [(one.start, one.stop) for one in stretches]:
                bad[start:stop] = True
            n_bad += bad
        most = min(int(self.max_channel_share * len(found)), len(found) - MIN_CHANNELS)
        crowded = n_bad > most
        for start, stop in true_runs(crowded):
            count = int(n_bad[start:stop].max())
            evidence = against_limit("unpredictable_channels", count, most + 0.5, typical=0)
            yield Decision.weigh("span", span_target(start, stop, base.sfreq), [evidence])
        for row, stretches in found.items():
            for one in stretches:
                for first, last in true_runs(~crowded[one.start : one.stop]):
                    times = span_target(one.start + first, one.start + last, base.sfreq)
                    target = f"{base.layout.names[row]}:{times}"
                    yield Decision.weigh("stretch", target, self._evidence(one, base.sfreq))

    def _evidence(self, stretch: Stretch, sfreq: float) -> list[Evidence]:
        highest, masked_s = self.peak_factor * stretch.limit, stretch.n_masked / sfreq
        return [
            against_limit("unpredictable_peak", stretch.peak, highest, typical=0),
            against_limit("unpredictable_time", 1e3 * masked_s, 1e3 * self.min_masked_s, typical=0),
        ]


def _is_average_referenced(signal: FloatArray) -> bool:
    return bool(signal.mean(axis=0).std() < 0.05 * np.median(signal.std(axis=1)))
