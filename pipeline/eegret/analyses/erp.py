"""Event-related potentials (EPOS, steps 9 to 13), their GFP (APP) and their precision."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from eegret.analyses.averages import Arrays, Average, Reduced
from eegret.analyses.definitions import GFP, ErpAnalysis
from eegret.analyses.evoked import Evoked
from eegret.analyses.frames import Frame
from eegret.analyses.framing import in_ms
from eegret.analyses.surveys import Passband
from eegret.arrays import FloatArray
from eegret.errors import AnalysisError
from eegret.findings import Finding
from eegret.numerics.detrending import robust_detrend
from eegret.numerics.features import global_field_power
from eegret.numerics.filters import butterworth

_DISPLAY_ORDER = 4
_RESAMPLES = 1000


class Erp(Evoked):
    def __init__(self, analysis: ErpAnalysis, frame: Frame) -> None:
        super().__init__(analysis, frame)
        self.analysis, self.unit = analysis, frame.unit
        self.quantity = "Current source density" if frame.is_density else "Amplitude"
        typed = [*(m.region for m in analysis.measures), *(c.name for c in analysis.clusters)]
        regions = {name: rows for name, rows in map(self.region, typed) if rows}
        self._weights = np.zeros((len(regions), len(frame.cap)))
        for weights, rows in zip(self._weights, regions.values(), strict=True):
            weights[rows] = 1 / len(rows)
        self.trace_names, self.field_names = [*regions, GFP], [""]
        self.traces_of = [self.trace_names.index(self.region(m.region)[0]) for m in self.measures]
        self.fields_of = [0] * len(self.measures)
        self.identity = "erp", list(regions.values())

        cutoff_hz = analysis.display_lowpass_hz
        self.lowpass_hz = cutoff_hz if cutoff_hz and cutoff_hz < frame.sfreq / 2 else None
        self._fitted = np.ones(frame.n_samples)
        if detrend := analysis.detrend:
            self._fitted[frame.during(detrend.response_s)] = 0
            if not self._fitted[[0, -1]].all() or self._fitted.sum() < 4 * (detrend.order + 1):
                raise AnalysisError(
                    f"Detrending needs time before and after the response, "
                    f"{in_ms(detrend.response_s)}, and the trials run from {in_ms(frame.span_s)}. "
                    "Widen them with tmin_s and tmax_s."
                )

    def reduce(self, trials: FloatArray) -> tuple[Arrays, FloatArray]:
        return {"erp": trials.sum(axis=0)}, self._weights @ trials

    def prepared(self, reduced: Reduced) -> Reduced:
        """Each trial loses its average's trend, so that their mean is still the average."""
        if (detrend := self.analysis.detrend) is None:
            return reduced
        averages = {}
        for condition, average in reduced.averages.items():
            erp = average.means["erp"]
            fit = robust_detrend(erp, self._fitted, order=detrend.order)
            trend = self.frame.baselined(fit.trend)
            courses = average.courses - self._weights @ trend
            averages[condition] = replace(average, means={"erp": erp - trend}, courses=courses)
        return replace(reduced, averages=averages)

    def notes(self) -> Iterator[Finding]:
        yield from super().notes()
        if self.frame.baseline_s is None and self.analysis.baseline_s != "none":
            message = "The task's epochs have no baseline, so none was subtracted. Set baseline_s."
            yield Finding(code="no_baseline", message=message, level="warning")

    def describe(self) -> Iterator[str]:
        frame, detrend = self.frame, self.analysis.detrend
        baseline = (
            f"their mean from {in_ms(frame.baseline_s)}" if frame.baseline_s else "no baseline"
        )
        yield (
            f"Trials ran from {in_ms(frame.span_s)}, had {baseline} subtracted, and were averaged "
            "by participant and condition, as in EPOS (Rodrigues et al., 2021)."
        )
        if detrend:
            yield (
                f"From each average a polynomial of order {detrend.order} was subtracted, which "
                f"was fitted robustly with {in_ms(detrend.response_s)} masked "
                "(de Cheveigné and Arzounian, 2018)."
            )
        yield (
            "Global field power (GFP) was the standard deviation across channels of each "
            "participant's average, as in APP (da Cruz et al., 2018)."
        )
        yield from self.describe_measures()
        if precise := [m.method for m in self.measures if self.region(m.region)[1]]:
            resampled = f", for peaks from {_RESAMPLES} bootstrap samples" * ("peak" in precise)
            yield (
                "Precision was taken as the standardised measurement error "
                f"(Luck et al., 2021){resampled}."
            )
        if self.lowpass_hz:
            yield (
                f"For plots only, averages were low-passed at {self.lowpass_hz:g} Hz (Butterworth, "
                f"order {_DISPLAY_ORDER}, forward and backward)."
            )

    def _curves(self, average: Average, passband: Passband) -> Arrays:
        return self._from_channels(average.means["erp"])

    def _difference(self, one: Arrays, other: Arrays) -> Arrays:
        """Its GFP is that of the difference, and not the difference of two GFPs."""
        return self._from_channels(one["fields"][0] - other["fields"][0])

    def _from_channels(self, erp: FloatArray) -> Arrays:
        smooth = butterworth(
            erp, self.frame.sfreq, lowpass_hz=self.lowpass_hz, order=_DISPLAY_ORDER
        )
        traces, shown = (
            np.vstack([self._weights @ x, global_field_power(x)]) for x in (erp, smooth)
        )
        return {"fields": erp[None], "traces": traces, "shown": shown, "butterfly": smooth}

    def _errors(self, averages: Sequence[Average], number: int) -> FloatArray:
        trace = self.traces_of[number]
        if self.trace_names[trace] == GFP or min(len(average.trials) for average in averages) < 2:
            return super()._errors(averages, number)
        courses = [average.courses[:, trace] for average in averages]
        if self.measures[number].method != "peak":
            means = [self.taken(own, number) for own in courses]
            return np.asarray(np.sqrt(sum(own.var(axis=1, ddof=1) / own.size for own in means)))
        rng = np.random.default_rng(0)
        one, *other = (
            rng.multinomial(len(own), [1 / len(own)] * len(own), _RESAMPLES) @ own / len(own)
            for own in courses
        )
        return np.asarray(self.taken(one - sum(other), number).std(axis=1, ddof=1))

    def _of_trials(self, courses: FloatArray, window: slice) -> list[tuple[str, FloatArray, str]]:
        return [("", courses[:, window].mean(axis=1), self.unit)]

    def _subject(self, number: int) -> str:
        region = self.trace_names[self.traces_of[number]]
        return "the GFP" if region == GFP else f"the {self.quantity.lower()} at {region}"
