"""Which stretches of a cleaned recording an analysis takes. No signal is read for it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from eegret.analyses.definitions import Analysis, ErpAnalysis, RestAnalysis, TrialAnalysis
from eegret.arrays import FloatArray, blocks
from eegret.cleaning import Cleaned
from eegret.epoching import REST
from eegret.errors import AnalysisError
from eegret.runs import Run
from eegret.timeline import event_named
from eegret.wording import listing

Span = tuple[float, float]
Loss = Literal["rejected", "no_signal", "touches_rejected"]


class Trial(NamedTuple):
    """At rest, a segment."""

    onset: int
    condition: str
    epoch: int | None = None
    """Its number, if it is one of the run's epochs."""


@dataclass(frozen=True)
class Selection:
    trials: list[Trial]
    conditions: list[str]
    """In order, with those that have no trial."""
    span_s: Span
    samples: range
    """Of each trial, counted from its onset."""
    baseline_s: Span | None
    within_epochs: bool
    """If not, the trials are cut from the continuous signal."""
    lost: Counter[Loss]

    def cut(self, cleaned: Cleaned) -> Iterator[tuple[list[Trial], FloatArray]]:
        """A few trials at a time, with their signal: shape (trials, channels, samples)."""
        base, first, stop = cleaned.run.base, self.samples.start, self.samples.stop
        grid = base.epochs
        length = grid.length if self.within_epochs else len(self.samples)
        for block in blocks(0, len(self.trials), width=len(base.layout) * length):
            trials = self.trials[block]
            if self.within_epochs:
                epochs = cleaned.cut(np.array([trial.epoch for trial in trials]))
                yield trials, epochs[..., first - grid.offset : stop - grid.offset]
            else:
                windows = [cleaned.window(t.onset + first, t.onset + stop) for t in trials]
                yield trials, np.stack(windows)

    def coverage_s(self, run: Run) -> tuple[float, float]:
        """The time that the trials cover, and how much of it lies in none of the run's epochs."""
        grid = run.base.epochs
        covered = np.zeros(run.base.timeline.n_samples, dtype=bool)
        for trial in self.trials:
            covered[trial.onset + self.samples.start : trial.onset + self.samples.stop] = True
        whole = covered.sum()
        for start in grid.starts:
            covered[max(0, start) : max(0, start + grid.length)] = False
        return float(whole / grid.sfreq), float(covered.sum() / grid.sfreq)


def select(analysis: Analysis, cleaned: Cleaned, also_s: Span | None = None) -> Selection:
    """Trials hold every window of the analysis, and the time `also_s`."""
    if isinstance(analysis, RestAnalysis):
        return _segments(analysis, cleaned)
    base = cleaned.run.base
    grid = base.epochs
    conditions, candidates = _candidates(analysis, cleaned.run)
    span_s, baseline_s = _times(analysis, cleaned.run, also_s)
    samples = range(round(span_s[0] * base.sfreq), round(span_s[1] * base.sfreq) + 1)
    within_epochs = (
        all(trial.epoch is not None for trial in candidates)
        and grid.offset <= samples.start
        and samples.stop <= grid.offset + grid.length
    )
    rejected_time = [] if within_epochs else cleaned.rejected_time()
    starts, stops = np.array(rejected_time, dtype=np.intp).reshape(-1, 2).T
    trials, lost = [], Counter[Loss]()
    for trial in candidates:
        start, stop = trial.onset + samples.start, trial.onset + samples.stop
        if base.timeline.flaw(start, stop):
            lost["no_signal"] += 1
        elif trial.epoch is not None and cleaned.rejected.epochs[trial.epoch]:
            lost["rejected"] += 1
        elif np.any((starts < stop) & (start < stops)):
            lost["touches_rejected"] += 1
        else:
            trials.append(trial)
    return Selection(trials, conditions, span_s, samples, baseline_s, within_epochs, lost)


def _candidates(analysis: TrialAnalysis, run: Run) -> tuple[list[str], list[Trial]]:
    """The conditions, and all their trials in order of time."""
    grid, events = run.base.epochs, run.base.timeline.events
    epochs = [Trial(at, grid.conditions[n], n) for n, at in enumerate(grid.onsets)] * grid.is_erp
    own = Counter(dict.fromkeys(grid.codes if grid.is_erp else (), 1))
    if not analysis.conditions:
        if not grid.is_erp:
            raise AnalysisError("It was cleaned as rest, so it has no conditions of its own.")
        return list(own), epochs

    # A trial table's condition that a recording lacks must not be taken for an event's name.
    present = Counter(() if run.recipe.epochs.condition_column else (e.name for e in events))
    trials: dict[tuple[int, int | None], Trial] = {}
    for pool in analysis.conditions:
        for typed in pool.events:
            if name := event_named(typed, own):
                found = [trial for trial in epochs if trial.condition == name]
            else:
                name = event_named(typed, present)
                found = [Trial(event.sample, "") for event in events if event.name == name]
            for trial in found:
                trials.setdefault((trial.onset, trial.epoch), trial._replace(condition=pool.name))
    if not trials:
        wanted = listing(name for pool in analysis.conditions for name in pool.events)
        raise AnalysisError(f"It has none of {wanted}, but {listing(own | present) or 'no event'}.")
    return [pool.name for pool in analysis.conditions], sorted(trials.values(), key=lambda t: t[0])


def _times(analysis: TrialAnalysis, run: Run, also_s: Span | None) -> tuple[Span, Span | None]:
    """Of a trial, and of its baseline."""
    grid, epoching = run.base.epochs, run.recipe.epochs
    first, last = grid.times[[0, -1]] if grid.is_erp else (epoching.tmin_s, epoching.tmax_s)
    baseline = analysis.baseline_s if isinstance(analysis.baseline_s, tuple) else None
    if isinstance(analysis, ErpAnalysis) and analysis.baseline_s == "recipe":
        if grid.baseline:
            baseline = grid.times[grid.baseline[0]], grid.times[grid.baseline[1] - 1]
        elif not grid.is_erp and first < 0:
            baseline = first, 0.0
    edges = [
        first if analysis.tmin_s is None else analysis.tmin_s,
        last if analysis.tmax_s is None else analysis.tmax_s,
        *(baseline or ()),
        *(also_s or ()),
        *(edge for measure in analysis.measures for edge in measure.reach_s),
    ]
    return (float(min(edges)), float(max(edges))), baseline


def _segments(analysis: RestAnalysis, cleaned: Cleaned) -> Selection:
    """End to end within each piece of good time, so that none crosses a join."""
    base = cleaned.run.base
    grid = base.epochs
    if grid.is_erp and not analysis.event_related:
        raise AnalysisError("Its epochs were cut around events, so it was not taken for rest.")
    length = round(analysis.segment_s * base.sfreq)
    # No detector has judged what is left over after the last resting epoch.
    end = base.timeline.n_samples if grid.is_erp else grid.extent(len(grid) - 1)[1]

    def onsets(pieces: list[tuple[int, int]]) -> list[int]:
        return [at for a, b in pieces for at in range(a, min(b, end) - length + 1, length)]

    def condition(onset: int) -> str:
        """A file that came in epochs may name them."""
        return REST if grid.is_erp else grid.conditions[grid.touching(onset, onset + 1)[0]]

    trials = [Trial(at, condition(at)) for at in onsets(cleaned.good_pieces())]
    return Selection(
        trials,
        conditions=[REST] if grid.is_erp else list(grid.codes),
        span_s=(0.0, (length - 1) / base.sfreq),
        samples=range(length),
        baseline_s=None,
        within_epochs=False,
        lost=+Counter[Loss]({"rejected": len(onsets(base.timeline.pieces())) - len(trials)}),
    )
