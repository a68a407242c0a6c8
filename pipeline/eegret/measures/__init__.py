"""Quality figures, GFP and spectra, before and after cleaning."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from eegret.arrays import FloatArray
from eegret.measures.batches import Batch, over_batches
from eegret.measures.over_cleaning import PowerKept, power_kept, powers
from eegret.measures.profiles import Profile, joined, profile
from eegret.measures.quality import quality_figures
from eegret.measures.rating import DEFAULT_CUTOFFS
from eegret.measures.results import Count, Counts, Curve, Measures, Trials
from eegret.numerics.features import global_field_power
from eegret.system import usable_cores

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned

__all__ = ["Measures", "measure"]

_MOST_THREADS = 4


def measure(cleaned: "Cleaned", *, threads: int | None = None) -> Measures:
    """Measure the epochs that `cleaned.epochs` holds, beside the recording as it came.

    A current source density is measured as the potentials that it was made from.

    Parameters
    ----------
    cleaned
        From `eegret.clean`.
    threads
        By default the number of cores, up to four. It changes no result.

    Returns
    -------
    Measures
        The rating, the quality figures, the counts of what was kept, the GFP and the spectrum.
    """
    cleaned = cleaned.potentials
    run, kept = cleaned.run, cleaned.kept_epochs
    grid, before = run.base.epochs, run.uncleaned
    after, power = None, PowerKept(None, None)
    if kept.size:
        after, power = _survey(cleaned, threads or min(usable_cores(), _MOST_THREADS))

    def curve(x: FloatArray, of: Callable[[Profile], FloatArray]) -> Curve:
        return Curve(x=x.tolist(), before=_listed(of(before)), after=after and _listed(of(after)))

    erp, erp_channel = None, None
    if grid.is_erp:
        gfp = curve(grid.times, lambda p: global_field_power(p.average))
        shown = after or before
        row = shown.rows[np.abs(shown.average).max(axis=1).argmax()]
        erp = curve(grid.times, lambda p: p.average[p.rows == row][0])
        erp_channel = run.base.layout.names[row]
    else:
        gfp = curve((grid.starts + grid.length / 2) / grid.sfreq, lambda p: _by_epoch(p, len(grid)))

    counts = _counts(cleaned)
    figures = quality_figures(cleaned, after, power, counts)
    kept_by_condition = Counter(grid.conditions[epoch] for epoch in kept)
    measures = Measures(
        rating=DEFAULT_CUTOFFS.overall({figure.name: figure.after for figure in figures}),
        figures=figures,
        counts=counts,
        conditions={
            name: Trials(kept=kept_by_condition[name], total=total)
            for name, total in Counter(grid.conditions).items()
        },
        gfp=gfp,
        spectrum=curve(grid.frequencies, lambda p: p.spectrum),
        erp=erp,
        erp_channel=erp_channel,
        line_freq=run.base.line_freq,
    )
    return DEFAULT_CUTOFFS.apply(measures)


def _survey(cleaned: "Cleaned", threads: int) -> tuple[Profile, PowerKept]:
    """All that needs the signal, from one pass through the chain."""
    replay, link, left = cleaned.replay(cleaned.run.chain), cleaned.link, np.zeros(2)

    def both(batch: Batch) -> tuple[Profile, FloatArray]:
        return profile(link.base.epochs, batch), powers(link, batch)

    def profiles() -> Iterator[Profile]:
        for part, power in over_batches(both, replay, cleaned.kept_epochs, link.sound, threads):
            left[:] += power
            yield part

    after = joined(profiles())
    return after, power_kept(cleaned, left, threads)


def _counts(cleaned: "Cleaned") -> Counts:
    rejected, grid = cleaned.rejected, cleaned.run.base.epochs
    total = Counter(decision.kind for decision in cleaned.decisions)
    kept = Counter(decision.kind for decision in cleaned.decisions if decision.verdict == "keep")
    n_cells = kept["channel"] * kept["epoch"]
    repaired = np.zeros((len(grid), len(rejected.channels)), dtype=bool)
    for cell in rejected.cells:
        repaired[cell.number, cell.row] = True
    faults = np.array([(s.row, s.start, s.stop) for s in rejected.stretches], dtype=np.intp)
    rows, starts, stops = faults.reshape(-1, 3).T[..., None]
    stretches, epochs = np.nonzero((grid.starts < stops) & (grid.starts + grid.length > starts))
    repaired[epochs, rows[stretches, 0]] = True
    n_repaired = int(repaired[np.ix_(cleaned.kept_epochs, cleaned.link.kept)].sum())
    return Counts(
        channels=Count(kept=kept["channel"], total=total["channel"]),
        epochs=Count(kept=kept["epoch"], total=total["epoch"]),
        components=Count(kept=kept["component"], total=total["component"]),
        cells=Count(kept=n_cells - n_repaired, total=n_cells),
    )


def _by_epoch(profile: Profile, n_epochs: int) -> FloatArray:
    gfp = np.full(n_epochs, np.nan)
    gfp[profile.epochs] = profile.gfp
    return gfp


def _listed(values: FloatArray) -> list[float | None]:
    """To 7 digits, which is all that a float32 signal has."""
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in values]
