from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy import fft

from eegret.arrays import FloatArray, true_runs
from eegret.decisions import Criterion, Decision
from eegret.steps.sampling import all_bins
from eegret.steps.scoring import against_limit, against_ratio
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.targets import span_target

_BIN_S = 0.5


class DeadStretches(Detector):
    """Rejects stretches in which a channel that works at other times falls silent."""

    name = "dead_stretches"
    title = "Find dropouts"
    judges = "stretch"
    criteria: ClassVar = {
        "dropout_level": Criterion(
            label="Level",
            side="low",
            meaning="Its SD as a share of the median channel's then, or of its own when it works.",
        ),
        "dropout_time": Criterion(
            label="Time in dropouts",
            side="high",
            meaning="The share of the time in which the channel is silent.",
        ),
    }

    level: float = Field(default=0.1, gt=0, le=0.5)
    """A silent channel has under this share of the median channel's SD, and of its own."""
    max_time: float = Field(default=0.2, gt=0, le=1)
    """A channel that is silent for more than this share of the time is rejected whole."""

    def describe(self) -> str:
        return (
            f"Stretches were rejected where a channel's SD fell under {self.level:.0%} of its own "
            f"and the others', and the channel if that was over {self.max_time:.0%} of the time."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        base, rows = context.base, context.cleaned.link.kept
        length = max(8, round(_BIN_S * base.sfreq))
        pieces = [(a, b) for a, b in base.timeline.pieces() if b - a >= length]
        if not pieces:
            raise NotApplicableError("no unbroken piece is half a second long", level="info")
        sds = [_sds(context, piece, length)[rows] for piece in pieces]
        working = np.quantile(np.hstack(sds), 0.75, axis=1, keepdims=True)
        n_dead = np.zeros(len(rows))
        for (start, stop), sd in zip(pieces, sds, strict=True):
            usual = np.minimum(working, np.median(sd, axis=0))
            levels = np.divide(sd, usual, out=np.ones_like(sd), where=usual > 1e-6)
            edges = np.append(np.arange(start, stop - length + 1, length), stop)
            n_dead += np.sum(levels < self.level, axis=1)
            for row, own in zip(rows, levels, strict=True):
                for a, b in true_runs(own < self.level):
                    # It fell silent within the bin before, and came back within the one after.
                    first, last = edges[max(a - 1, 0)], edges[min(b + 1, len(own))]
                    target = f"{base.layout.names[row]}:{span_target(first, last, base.sfreq)}"
                    evidence = against_ratio("dropout_level", own[a:b].min(), self.level, typical=1)
                    yield Decision.weigh("stretch", target, [evidence])
        for row, share in zip(rows, n_dead / sum(sd.shape[1] for sd in sds), strict=True):
            if share:
                evidence = against_limit("dropout_time", share, self.max_time, typical=0)
                yield Decision.weigh("channel", base.layout.names[row], [evidence])


def _sds(context: Context, piece: tuple[int, int], length: int) -> FloatArray:
    """Channels by bins, without the slowest waves, in which an earlier high-pass still rings."""
    blocks = all_bins(context.base.window, piece, length, width=len(context.base.layout))
    spectra = (fft.dct(bins, norm="ortho")[..., 3:] for bins in blocks)
    return np.sqrt(np.hstack([np.vecdot(s, s) for s in spectra], dtype=np.float64) / length)
