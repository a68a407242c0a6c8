"""The end of a run that stops after a stage: all that the next one needs besides the samples."""

from typing import TYPE_CHECKING

import numpy as np

from eegret.arrays import true_runs
from eegret.handovers import BAD_EPOCH, Handover, events_crc32

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned


def hand_over(cleaned: "Cleaned") -> Handover:
    run, base = cleaned.run, cleaned.run.base
    rank = int(np.linalg.matrix_rank(cleaned.link.composed[base.layout.scalp]))
    return Handover(
        stage=run.recipe.stages[-1],
        channels=base.layout.channels,
        n_samples=base.timeline.n_samples,
        origin=base.timeline.origin,
        gaps=base.timeline.gaps,
        line_freq=base.line_freq,
        highpass_hz=base.highpass_hz,
        lowpass_hz=base.lowpass_hz,
        highpass_band_hz=base.highpass_band_hz,
        lowpass_band_hz=base.lowpass_band_hz,
        rank=min(rank, base.rank or rank),
        epoching=run.recipe.epochs,
        grid=base.epochs,
        events_crc32=events_crc32(run.recipe.epochs, base.timeline),
        findings=run.findings,
        log=[entry.model_copy(update={"sketches": (), "cached": False}) for entry in run.log],
    )


def rejection_marks(cleaned: "Cleaned") -> list[tuple[int, int, str]]:
    """Spans and epochs apart, since later steps leave out the one but not the other."""
    base = cleaned.run.base
    rejected = np.zeros(base.timeline.n_samples, dtype=bool)
    for start, stop in cleaned.rejected_time():  # It spares an epoch that a person kept.
        rejected[start:stop] = True
    spans = [
        (span.start + start, span.start + stop, "BAD_rejected")
        for span in cleaned.rejected.spans
        for start, stop in true_runs(rejected[span.start : span.stop])
    ]
    return spans + [
        (*base.epochs.extent(int(d.target)), BAD_EPOCH)
        for d in cleaned.decisions
        if d.kind == "epoch" and d.verdict == "reject" and not (d.locked or d.cause)
    ]
