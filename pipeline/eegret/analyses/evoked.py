"""What ERPs and event-related power share: differences, peaks and windows (EPOS, steps 11, 14)."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eegret.analyses.averages import Arrays, Average, Reduced, TrialFacts
from eegret.analyses.definitions import GFP, TrialAnalysis, WindowMeasure
from eegret.analyses.frames import Frame
from eegret.analyses.framing import in_ms
from eegret.analyses.grand import Grand
from eegret.analyses.method import NO_TRIALS, Measurement, Method
from eegret.analyses.surveys import Passband
from eegret.arrays import FloatArray, IntArray
from eegret.errors import AnalysisError
from eegret.findings import Finding
from eegret.numerics.moments import known_mean
from eegret.text import folded
from eegret.values import Value
from eegret.wording import listing, suggestion

_AT_EDGE = "The peak lies at an edge of the window, so it may be a slope."


class GrandPeak(Value):
    """A peak of the grand mean, and the window around it that was measured."""

    measure: str
    region: str
    latency_s: float
    value: float
    unit: str
    window_s: tuple[float, float]
    at_edge: bool
    """Of the search's window."""


class TrialValue(NamedTuple):
    trial: TrialFacts
    condition: str
    measure: str
    region: str
    value: float
    unit: str


def named_channels(analysis: TrialAnalysis) -> list[str]:
    """Those of its clusters, and its regions that are no clusters."""
    others = {folded(GFP), *(folded(cluster.name) for cluster in analysis.clusters)}
    names = [name for cluster in analysis.clusters for name in cluster.channels]
    return names + [m.region for m in analysis.measures if folded(m.region) not in others]


class Evoked(Method):
    """Its curves have `traces`, of shape (traces, samples), from which the measures are taken."""

    unit: str
    signed: bool = True
    traces_of: list[int]
    """For each measure."""
    fields_of: list[int]

    def __init__(self, analysis: TrialAnalysis, frame: Frame) -> None:
        self.frame, self._analysis = frame, analysis
        self.measures: Sequence[WindowMeasure] = analysis.measures
        self.windows = [frame.during(measure.window_s) for measure in self.measures]
        """For each measure. Those around a grand mean's peak are set by `find_peaks`."""
        self.peaks: list[GrandPeak] = []

    def region(self, typed: str) -> tuple[str, list[int]]:
        """Its name as the results spell it, and its rows. The GFP has none."""
        if folded(typed) == folded(GFP):
            return GFP, []
        cluster = next(
            (c for c in self._analysis.clusters if folded(c.name) == folded(typed)), None
        )
        named = self.frame.cap.rows_named(cluster.channels if cluster else [typed])
        rows = sorted({row for row in named.values() if row is not None})
        return cluster.name if cluster else self.frame.cap.names[rows[0]], rows

    def differences(self, conditions: Iterable[str]) -> dict[str, tuple[str, str]]:
        """Those whose two conditions are among these, spelt as they are here."""
        exact = {name: name for name in conditions}
        spelt = {folded(name): name for name in exact}
        found = {}
        for wave in self._analysis.differences:
            if folded(wave.name) in spelt:
                raise AnalysisError(
                    f"The difference {wave.name} has a condition's name. Rename it."
                )
            one, other = (exact.get(n) or spelt.get(folded(n)) for n in (wave.of, wave.minus))
            if one and other:
                found[wave.name] = one, other
        return found

    def curves(self, reduced: Reduced) -> dict[str, Arrays]:
        curves = {name: self._curves(a, reduced.passband) for name, a in reduced.averages.items()}
        for name, (one, other) in self.differences(reduced.averages).items():
            curves[name] = self._difference(curves[one], curves[other])
        return curves

    def find_peaks(self, grand: Grand) -> None:
        times = self.frame.times
        for number, measure in enumerate(self.measures):
            if measure.method != "grand_peak":
                continue
            trace = self._searched(grand, measure)[self.traces_of[number]]
            search = self.windows[number]
            if np.isnan(trace[search]).any():
                continue  # Then every participant's value is missing too, and says why.
            at = int(_peak(trace, search, measure))
            half = round(measure.width_s / 2 * self.frame.sfreq)
            window = self.windows[number] = slice(max(0, at - half), at + half + 1)
            self.peaks.append(
                GrandPeak(
                    measure=measure.name,
                    region=self.region(measure.region)[0],
                    latency_s=times[at],
                    value=trace[at],
                    unit=self.unit,
                    window_s=times[window][[0, -1]].tolist(),
                    at_edge=at in (search.start, search.stop - 1),
                )
            )

    def measure(self, reduced: Reduced, conditions: Sequence[str]) -> Iterator[Measurement]:
        curves, differences = self.curves(reduced), self.differences(conditions)
        nothing = np.full((len(self.trace_names), self.frame.n_samples), np.nan)
        for condition in (*conditions, *differences):
            traces = curves[condition]["traces"] if condition in curves else nothing
            own = differences.get(condition, [condition])
            averages = [reduced.averages[name] for name in own if name in reduced.averages]
            n_trials = None if condition in differences else sum(len(a.trials) for a in averages)
            for number, measure in enumerate(self.measures):
                trace, (region, rows) = traces[self.traces_of[number]], self.region(measure.region)
                share = reduced.estimated_share(rows or range(len(self.frame.cap)))
                values = self.taken(trace, number)
                remark: str | None = NO_TRIALS
                errors = np.full(2, np.nan)
                if condition in curves:
                    remark = self._remark(number, trace, reduced.passband)
                    errors = self._errors(averages, number)
                names = [(measure.name, self.unit), (f"{measure.name}_latency", "ms")]
                for (name, unit), value, sme in zip(names, values, errors, strict=False):
                    yield Measurement(
                        condition, name, region, value, unit, n_trials, sme, remark, share
                    )

    def taken(self, traces: FloatArray, number: int) -> FloatArray:
        """A measure's mean, or its peak and latency, stacked. Time is the traces' last axis."""
        measure, window = self.measures[number], self.windows[number]
        if measure.method != "peak":
            return np.asarray(traces[..., window].mean(axis=-1)[None])
        at = _peak(traces, window, measure)
        peaks = np.take_along_axis(traces, at[..., None], axis=-1)[..., 0]
        return np.stack([peaks, np.where(np.isnan(peaks), np.nan, 1000 * self.frame.times[at])])

    def single_trials(self, reduced: Reduced) -> Iterator[TrialValue]:
        """A peak is taken at its latency in the trial's average. The GFP has no single trials."""
        curves = self.curves(reduced)
        for number, measure in enumerate(self.measures):
            region, rows = self.region(measure.region)
            trace, window = self.traces_of[number], self.windows[number]
            for condition, average in reduced.averages.items() if rows else ():
                own = curves[condition]["traces"][trace]
                during = window
                if measure.method == "peak":
                    during = slice(at := int(_peak(own, window, measure)), at + 1)
                courses = np.where(np.isnan(own), np.nan, average.courses[:, trace])
                for suffix, values, unit in self._of_trials(courses, during):
                    for trial, value in zip(average.trials, values, strict=True):
                        yield TrialValue(
                            trial, condition, measure.name + suffix, region, value, unit
                        )

    def notes(self) -> Iterator[Finding]:
        for peak in self.peaks:
            if peak.at_edge:
                message = (
                    f"The grand mean's peak for {peak.measure} at {peak.region} lies at an edge "
                    f"of the search's window, at {1000 * peak.latency_s:.0f} ms, so it may be a "
                    "slope. Look at the plot, and check the window and the polarity."
                )
                yield Finding(code="peak_at_edge", message=message, level="warning")

    def describe_measures(self) -> Iterator[str]:
        for cluster in self._analysis.clusters:
            names = [self.frame.cap.names[row] for row in self.region(cluster.name)[1]]
            if names != [cluster.name]:
                channels = listing(names, most=len(names))
                yield f"The cluster {cluster.name} was the mean of {channels}."
        peaks = {(peak.measure, peak.region): peak for peak in self.peaks}
        for number, measure in enumerate(self.measures):
            what, window = self._subject(number), in_ms(measure.window_s)
            named = f"The measure {measure.name}"
            sought = f"most {measure.polarity} point from {window}"
            if measure.method == "peak":
                yield f"{named} was each average's {sought} of {what}, with its latency."
            elif peak := peaks.get((measure.name, self.region(measure.region)[0])):
                among = listing(measure.peak_conditions, most=99) or f"all {measure.peak_in}"
                taken = f"the mean from {in_ms(peak.window_s)} of {what}, around"
                yield (
                    f"{named} was {taken if measure.width_s else f'{what} at'} the "
                    f"{sought} in the grand mean of {among} ({1000 * peak.latency_s:.0f} ms)."
                )
            elif measure.method == "mean":
                yield f"{named} was the mean from {window} of {what}."

    def _searched(self, grand: Grand, measure: WindowMeasure) -> FloatArray:
        """The grand mean in which a peak is sought."""
        if measure.peak_in == "trials" and not measure.peak_conditions:
            return grand.overall["traces"].mean
        known = list(dict.fromkeys(level.condition for level in grand.levels))
        for name in measure.peak_conditions:
            if folded(name) not in map(folded, known):
                raise AnalysisError(
                    f"The peak of {measure.name} is to be sought in {name}, which no included "
                    f"participant has.{suggestion(name, known)}"
                )
        derived = {wave.name for wave in self._analysis.differences}
        wanted = set(map(folded, measure.peak_conditions or set(known) - derived))
        means = [
            moments["traces"].mean
            for level, moments in grand.levels.items()
            if folded(level.condition) in wanted
        ]
        return known_mean(np.array(means))

    def _remark(self, number: int, trace: FloatArray, passband: Passband) -> str | None:
        measure, window = self.measures[number], self.windows[number]
        at_edge = _peak(trace, window, measure) in (window.start, window.stop - 1)
        return _AT_EDGE if measure.method == "peak" and at_edge else None

    def _difference(self, one: Arrays, other: Arrays) -> Arrays:
        return {name: one[name] - other[name] for name in one}

    def _errors(self, averages: Sequence[Average], number: int) -> FloatArray:
        """The SME of what `taken` gives, for one average or for the first less the second."""
        return np.full(2, np.nan)

    @abstractmethod
    def _curves(self, average: Average, passband: Passband) -> Arrays: ...

    @abstractmethod
    def _of_trials(self, courses: FloatArray, window: slice) -> list[tuple[str, FloatArray, str]]:
        """The end of each value's name, the trials' values, and their unit."""

    @abstractmethod
    def _subject(self, number: int) -> str:
        """What a measure is taken from, within a sentence."""


def _peak(traces: FloatArray, window: slice, measure: WindowMeasure) -> IntArray:
    sign = 1 if measure.polarity == "positive" else -1
    return np.asarray(window.start + np.argmax(sign * traces[..., window], axis=-1))
