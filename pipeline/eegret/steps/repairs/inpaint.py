import numpy as np
from pydantic import Field

from eegret.chain import Operation, replacing
from eegret.chain.links import Local
from eegret.numerics.covariance import mean_and_covariance
from eegret.steps.repairs.levelling import keeps_levels, without_drift
from eegret.steps.step import Context, Repair

_MIN_SHARE = 0.1


class Inpaint(Repair):
    """Predicts rejected stretches and cells from the other channels, by regression."""

    name = "inpaint"
    title = "Inpaint bad stretches"
    citation = "de Cheveigné and Arzounian (2018)"
    repairs = ("cell", "stretch")
    is_local = True

    n_predictors: int = Field(default=20, ge=1)
    """How many of the best correlated channels that are valid at the time are used."""

    def describe(self) -> str:
        return (
            f"Rejected stretches were inpainted by regression on up to {self.n_predictors} "
            "channels that were valid at the time, with weights that summed to 1."
        )

    def operation(self, context: Context) -> Operation:
        base, cleaned = context.base, context.cleaned
        rejected, rows = cleaned.rejected, base.layout.referenced
        places = [p for p in (*rejected.stretches, *rejected.cells) if not rejected.channels[p.row]]
        without = [*cleaned.rejected_time(), *((place.start, place.stop) for place in places)]
        n_valid = sum(stop - start for start, stop in base.timeline.pieces(without))
        chain = [operation for operation in context.run.chain if isinstance(operation, Local)]
        levels = keeps_levels(context, self.describe())
        if n_valid < max(_MIN_SHARE * base.timeline.n_samples, 10 * self.n_predictors):
            context.note(
                "little_valid_data",
                f"All channels are valid together for only {n_valid / base.sfreq:.3g} s, so "
                "inpainting was learnt from data whose faults were interpolated by splines.",
            )
            chain.append(replacing.InterpolateCells(keeps_levels=levels))
            without = cleaned.rejected_time()
        replay = cleaned.replay(chain)
        parts = (replay.window(b.start, b.stop)[rows] for b in base.time_blocks(without))
        mean, covariance = np.zeros(len(base.layout)), np.zeros((len(base.layout),) * 2)
        mean[rows], covariance[np.ix_(rows, rows)] = mean_and_covariance(
            without_drift(parts, base.sfreq) if levels else parts
        )
        return replacing.Inpaint(
            n_predictors=self.n_predictors,
            mean=mean.tolist(),
            covariance=covariance.tolist(),
            keeps_levels=levels,
        )
