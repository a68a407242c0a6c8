import numpy as np

from eegret.arrays import MICROVOLTS
from eegret.chain import Operation, replacing
from eegret.numerics.covariance import mean_and_covariance
from eegret.numerics.predictability import LOADING
from eegret.steps.repairs.levelling import keeps_levels, without_drift
from eegret.steps.sampling import sample_pieces
from eegret.steps.step import Context, Repair

_MOST_S = 240
_NOISE = 3 * LOADING


class PredictCells(Repair):
    """Replaces rejected stretches and cells by their best prediction from all other channels."""

    name = "predict_cells"
    title = "Predict bad stretches"
    repairs = ("cell", "stretch")
    is_local = True

    def describe(self) -> str:
        return (
            "Rejected stretches were replaced by their least-squares prediction from all channels "
            "that were good at the time."
        )

    def operation(self, context: Context) -> Operation:
        base, cleaned = context.base, context.cleaned
        rejected, scalp = cleaned.rejected, base.layout.scalp
        places = [p for p in (*rejected.stretches, *rejected.cells) if not rejected.channels[p.row]]
        pieces = base.timeline.pieces(
            [*cleaned.rejected_time(), *((p.start, p.stop) for p in places)]
        )
        replay, levels = cleaned.locally_repaired(), keeps_levels(context, self.describe())
        if sum(stop - start for start, stop in pieces) < 50 * len(scalp):
            # Too little time is free of faults, so they are learnt from too, as splines mend them.
            splines = replacing.InterpolateCells(keeps_levels=levels)
            pieces, replay = cleaned.good_pieces(), cleaned.replay([splines])
        runs = sample_pieces(pieces, base.sfreq, most_s=_MOST_S)
        parts = (replay.window(*run)[scalp] for run in runs)
        mean, covariance = np.zeros(len(base.layout)), np.zeros((len(base.layout),) * 2)
        mean[scalp], covariance[np.ix_(scalp, scalp)] = mean_and_covariance(
            without_drift(parts, base.sfreq) if levels else parts
        )
        kept = covariance[np.ix_(cleaned.link.kept, cleaned.link.kept)]
        typical = np.median(np.diag(kept) - 2 * kept.mean(axis=0) + kept.mean())
        return replacing.PredictCells(
            mean=mean.tolist(),
            covariance=covariance.tolist(),
            keeps_levels=levels,
            noise=max(_NOISE * typical, (1e-3 / MICROVOLTS) ** 2),
        )
