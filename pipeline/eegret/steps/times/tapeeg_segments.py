import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import BoolArray, FloatArray, true_runs
from eegret.decisions import Criterion, Decision
from eegret.numerics.tapeeg import select_segments
from eegret.steps.context import Context
from eegret.steps.scoring import against_limit
from eegret.steps.standard_scores import Scalp
from eegret.steps.step import NotApplicableError
from eegret.steps.window_tests import ChannelWindowDetector, Windows, cut_windows
from eegret.targets import span_target


class TapeegSegments(ChannelWindowDetector):
    """Keeps a set amount of the cleanest resting time, in long stretches, and rejects the rest."""

    name = "tapeeg_segments"
    title = "Select clean segments (TAPEEG-like)"
    judges = "span"
    criteria: ClassVar = {
        "tapeeg_failing": Criterion(
            label="Channels that fail",
            unit="%",
            side="high",
            meaning="The share of channels that fail a test, in the worst window of this time.",
        ),
        "tapeeg_surplus": Criterion(
            label="Clean, but not needed",
            unit="s",
            side="high",
            meaning="Enough time was found elsewhere, in longer or cleaner stretches.",
        ),
    }

    window_s: float = Field(default=2.0, ge=1, le=60)
    """The length of the windows."""
    max_failing_share: float = Field(default=0.25, gt=0, lt=1)
    """A window is clean if at most this share of the good channels fail a test in it."""
    total_s: float | None = Field(default=180.0, gt=0)
    """How much time to keep at rest. Unset, and around events, all clean time is kept."""
    min_stretch_s: float = Field(default=35.0, gt=0)
    """Shorter clean stretches are used only if the longer ones are not enough."""

    def describe(self) -> str:
        sentence = (
            f"Windows of {self.window_s:g} s were rejected if over {self.max_failing_share:.0%} "
            "of the channels failed a test of spectrum, amplitude, variance or Hurst exponent."
        )
        if self.total_s is None:
            return sentence
        return (
            f"{sentence} At rest, the cleanest {self.total_s:g} s were kept, as far as possible "
            f"in stretches of at least {self.min_stretch_s:g} s."
        )

    def detect(self, context: Context) -> list[Decision]:
        scalp, pieces = Scalp.of(context), context.cleaned.good_pieces()
        windows = cut_windows(context, pieces, self.window_s)
        flags = self.channel_flags(context, scalp, windows)
        flags = {name: flagged[:, scalp.kept] for name, flagged in flags.items()}
        set_aside = self.pervasive(context, {n: f.mean() for n, f in flags.items()}, "window")
        failing = np.any([f for name, f in flags.items() if name not in set_aside], axis=0)
        badness = np.asarray(failing.mean(axis=1))
        clean = badness <= self.max_failing_share
        chosen = self._choose(context, windows, badness, clean)

        # A piece's last window takes along the remainder that is too short to be tested.
        ends = np.array([stop for _, stop in pieces])
        length = windows[0][1] - windows[0][0]
        spans, left = [], context.cleaned.kept_epochs
        for first, last in [*_runs(~clean, windows), *_runs(clean & ~chosen, windows)]:
            start, stop = windows[first][0], windows[last - 1][1]
            end = int(ends[np.searchsorted(ends, stop)])
            stop = end if end - stop < length else stop
            spans.append(self._span(context, start, stop, float(badness[first:last].max())))
            left = np.setdiff1d(left, context.base.epochs.touching(start, stop))
        if not left.size:
            raise NotApplicableError(
                "no epoch lies wholly in clean time, so nothing would be left. Check the "
                "recording by eye"
            )
        self._report(context, windows, chosen)
        return spans

    def _choose(
        self, context: Context, windows: Windows, badness: FloatArray, clean: BoolArray
    ) -> BoolArray:
        if self.total_s is None or context.base.epochs.is_erp:
            return clean
        return select_segments(
            list(_runs(clean, windows)),
            badness,
            total=math.ceil(self.total_s / self.window_s),
            shortest=math.ceil(self.min_stretch_s / self.window_s),
        )

    def _span(self, context: Context, start: int, stop: int, worst: float) -> Decision:
        sfreq, limit = context.base.sfreq, self.max_failing_share
        seconds = (stop - start) / sfreq
        evidence = (
            against_limit("tapeeg_failing", worst, limit, typical=0)
            if worst > limit
            else against_limit("tapeeg_surplus", seconds, 0, typical=-seconds)
        )
        return Decision.weigh("span", span_target(start, stop, sfreq), [evidence])

    def _report(self, context: Context, windows: Windows, chosen: BoolArray) -> None:
        if self.total_s is None:
            return
        if context.base.epochs.is_erp:
            self.add_sentence(context, "Around events, as here, all clean time was kept.")
            context.note(
                "segments_not_limited",
                f"All clean time was kept. The limit of {self.total_s:g} s is for resting "
                "recordings, and would throw good trials away.",
                "info",
            )
            return
        lengths = [(last - first) * self.window_s for first, last in _runs(chosen, windows)]
        short = sum(length for length in lengths if length < self.min_stretch_s)
        if short or sum(lengths) < self.total_s:
            amount = "all" if short == sum(lengths) else f"{short:g} s"
            which = f", {amount} of them in shorter stretches" if short else ""
            self.add_sentence(context, "Where that was not possible, any clean time was used.")
            context.note(
                "segments_fall_short",
                f"The recording does not hold {self.total_s:g} s in clean stretches of "
                f"{self.min_stretch_s:g} s or more. {sum(lengths):g} s were kept{which}.",
            )


def _runs(mask: BoolArray, windows: Windows) -> Iterator[tuple[int, int]]:
    """The runs of true values, cut wherever a window does not follow on from the one before."""
    for first, last in true_runs(mask):
        cuts = [i for i in range(first + 1, last) if windows[i][0] != windows[i - 1][1]]
        yield from zip([first, *cuts], [*cuts, last], strict=True)
