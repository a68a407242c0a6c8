"""The alpha and the ERP that a component takes along when it is rejected.

Both sides are the whole chain under the reviewer's other decisions. So a recipe that gates or
filters a component is charged only with what it really takes out.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.cleaning import Cleaned, clean
from eegret.closeups.memory import Memory, rejections
from eegret.closeups.sampling import Sampled, good_epochs
from eegret.closeups.spectra import decibels, drawn_band, mean_spectra
from eegret.decisions import Override
from eegret.measures.band import within
from eegret.measures.over_cleaning import ALPHA_HZ, POSTERIOR
from eegret.signals import Signal
from eegret.values import Value

_ERP_POINTS = 300
_TOP_HZ = 30


class Sides(Value):
    """One curve with the component kept, and with it rejected."""

    x: list[float]
    kept: list[float]
    rejected: list[float]


class AlphaLoss(Value):
    share: float
    """Of the posterior power at 8 to 13 Hz. Below 0, rejecting the component adds power."""
    spectra: Sides
    """dB µV²/Hz against Hz, the mean of the posterior channels."""


class ErpLoss(Value):
    channel: str
    """Where the ERP changes most."""
    change: float
    """The largest change there, in µV: rejected less kept."""
    waves: Sides
    """µV against seconds, pooled over conditions."""


class Removal(Value):
    """On the kept epochs, in the average reference and before any current source density."""

    target: str
    alpha: AlphaLoss | None
    """None without posterior channels."""
    erp: ErpLoss | None
    epochs: Sampled


class _Outcome(NamedTuple):
    hz: FloatArray
    posterior: FloatArray
    average: FloatArray


def removal(cleaned: Cleaned, target: str, memory: Memory) -> Removal:
    cleaned = cleaned.potentials
    run, place = cleaned.run, cleaned.run.targets.locate("component", target)
    grid, (_, sampled) = run.base.epochs, good_epochs(cleaned)
    if not sampled.used:
        return Removal(target=place.target, alpha=None, erp=None, epochs=sampled)

    def outcome(state: Hashable, side: Callable[[], Cleaned]) -> _Outcome:
        return memory.recall("outcome", state, lambda: _outcome(side()))

    is_rejected = cleaned.rejected.components[place.decomposition][place.number]
    verdict = "keep" if is_rejected else "reject"
    reversal = Override.model_validate({"kind": "component", "target": target, "verdict": verdict})
    state = rejections(cleaned)
    now = outcome(state, lambda: cleaned)
    otherwise = outcome(
        state ^ {("component", place.target)}, lambda: clean(run, [*cleaned.overrides, reversal])
    )
    kept, rejected = (otherwise, now) if is_rejected else (now, otherwise)

    erp = None
    if grid.is_erp:
        change, every = rejected.average - kept.average, -(-grid.length // _ERP_POINTS)
        row, sample = np.unravel_index(np.abs(change).argmax(), change.shape)
        erp = ErpLoss(
            channel=run.base.layout.names[cleaned.link.sound[row]],
            change=change[row, sample],
            waves=Sides(
                x=grid.times[::every].tolist(),
                kept=kept.average[row, ::every].round(3).tolist(),
                rejected=rejected.average[row, ::every].round(3).tolist(),
            ),
        )
    return Removal(
        target=place.target, alpha=_alpha(kept, rejected, run.base), erp=erp, epochs=sampled
    )


def _alpha(kept: _Outcome, rejected: _Outcome, base: Signal) -> AlphaLoss | None:
    alpha, drawn = within(kept.hz, ALPHA_HZ), drawn_band(kept.hz, base) & (kept.hz <= _TOP_HZ)
    if not (had := kept.posterior[alpha].sum()):
        return None
    return AlphaLoss(
        share=1 - rejected.posterior[alpha].sum() / had,
        spectra=Sides(
            x=kept.hz[drawn].tolist(),
            kept=decibels(kept.posterior[drawn]),
            rejected=decibels(rejected.posterior[drawn]),
        ),
    )


def _outcome(cleaned: Cleaned) -> _Outcome:
    base, rows = cleaned.run.base, cleaned.link.sound
    epochs, _ = good_epochs(cleaned)
    is_posterior = (base.layout.directions[rows, 1] < POSTERIOR) & np.isin(rows, cleaned.link.kept)
    total, posterior = np.zeros(()), []
    for batch in cleaned.baselined(epochs):
        total = total + batch.sum(axis=0)
        posterior.append(batch[:, rows[is_posterior]] - batch[:, rows].mean(axis=1, keepdims=True))
    hz, power = mean_spectra(MICROVOLTS * np.concatenate(posterior), base.sfreq)
    average = MICROVOLTS * (total[rows] - total[rows].mean(axis=0)) / len(epochs)
    return _Outcome(hz, power.sum(axis=0) / max(1, len(power)), average)
