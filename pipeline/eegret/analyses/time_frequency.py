"""Event-related power (EPOS, steps 14 to 16)."""

from collections.abc import Iterator

import numpy as np

from eegret.analyses.averages import Arrays, Average
from eegret.analyses.definitions import TimeFrequencyAnalysis
from eegret.analyses.evoked import Evoked
from eegret.analyses.frames import Frame
from eegret.analyses.framing import in_ms
from eegret.analyses.selecting import Span
from eegret.analyses.surveys import Passband
from eegret.arrays import FloatArray
from eegret.findings import Finding
from eegret.numerics.wavelets import morlet_power, wavelet_frequencies, wavelet_sd_s

_EDGE_SDS = 3


class TimeFrequency(Evoked):
    """Power is taken for each trial and channel, and only then averaged."""

    quantity = "Power"

    def __init__(self, analysis: TimeFrequencyAnalysis, frame: Frame) -> None:
        super().__init__(analysis, frame)
        self.analysis, self.signed = analysis, analysis.scale == "db"
        self._raw_unit = f"{frame.squared_unit}/Hz"
        self.unit = {"db": "dB", "log": f"log10 {self._raw_unit}", "raw": self._raw_unit}[
            analysis.scale
        ]
        typed = [*(m.region for m in analysis.measures), *(c.name for c in analysis.clusters)]
        self.regions = dict(map(self.region, typed))
        self.frequencies = wavelet_frequencies(*analysis.plotted_hz)
        self._bands = list(dict.fromkeys(measure.band_hz for measure in analysis.measures))
        self.field_names = [f"{low:g}–{high:g} Hz" for low, high in self._bands]
        self.fields_of = [self._bands.index(measure.band_hz) for measure in analysis.measures]
        measured = [
            (field, self.region(measure.region)[0])
            for field, measure in zip(self.fields_of, analysis.measures, strict=True)
        ]
        self._traces = list(dict.fromkeys(measured))
        self.traces_of = [self._traces.index(trace) for trace in measured]
        self.trace_names = [f"{region}, {self.field_names[f]}" for f, region in self._traces]
        self.identity = (
            ("time_frequency", analysis.cycles, analysis.plotted_hz),
            (self._bands, self._traces, self.regions),
        )

    def reduce(self, trials: FloatArray) -> tuple[Arrays, FloatArray]:
        bands = np.zeros((len(self._bands), *trials.shape))
        for total, band_hz in zip(bands, self._bands, strict=True):
            frequencies = wavelet_frequencies(*band_hz)
            for power in self._powers(trials, frequencies):
                total += power / len(frequencies)
        planes = [
            [
                power.sum(axis=0).mean(axis=0)
                for power in self._powers(trials[:, rows], self.frequencies)
            ]
            for rows in self.regions.values()
        ]
        sums = {"erp": trials.sum(axis=0), "bands": bands.sum(axis=1), "planes": np.array(planes)}
        courses = [bands[field][:, self.regions[name]].mean(axis=1) for field, name in self._traces]
        return sums, np.stack(courses, axis=1)

    def margin_s(self, frequencies_hz: FloatArray | float) -> FloatArray:
        """Power this near to a trial's edge comes out too low."""
        return _EDGE_SDS * wavelet_sd_s(frequencies_hz, cycles=self.analysis.cycles)

    def notes(self) -> Iterator[Finding]:
        yield from super().notes()
        first, last = self.frame.span_s
        for measure, window in zip(self.analysis.measures, self.windows, strict=True):
            margin = float(self.margin_s(measure.band_hz[0]))
            spans: dict[str, Span] = {"window": tuple(self.frame.times[window][[0, -1]])}
            if self.analysis.scale == "db":
                spans["baseline"] = self.analysis.baseline_s
            for name, (start, end) in spans.items():
                if start - margin < first or last < end + margin:
                    needed = in_ms((min(first, start - margin), max(last, end + margin)))
                    message = (
                        f"The {name} of {measure.name} lies within {1000 * margin:.0f} ms of a "
                        f"trial's edge, where power at {measure.band_hz[0]:g} Hz comes out too "
                        f"low. Let the trials run at least from {needed}."
                    )
                    yield Finding(code="near_edge", message=message, level="warning")

    def describe(self) -> Iterator[str]:
        analysis = self.analysis
        yield (
            f"Trials ran from {in_ms(self.frame.span_s)}, and had their mean from "
            f"{in_ms(analysis.baseline_s)} subtracted. As in EPOS (Rodrigues et al., 2021), each "
            f"was convolved with Morlet wavelets of {analysis.cycles:g} cycles and unit energy, "
            "at 2 (high − low) + 1 logarithmically spaced frequencies in each band."
        )
        scale = {
            "db": "in decibels from its mean over that baseline",
            "log": "as its common logarithm",
            "raw": f"in {self.unit}",
        }[analysis.scale]
        yield f"Power was averaged over the band, the region and trials, and given {scale}."
        yield from self.describe_measures()

    def _powers(self, trials: FloatArray, frequencies_hz: FloatArray) -> Iterator[FloatArray]:
        return morlet_power(trials, self.frame.sfreq, frequencies_hz, cycles=self.analysis.cycles)

    def _curves(self, average: Average, passband: Passband) -> Arrays:
        is_held = np.array([passband.holds(band_hz) for band_hz in self._bands])
        bands = np.where(is_held[:, None, None], average.means["bands"], np.nan)
        is_passed = self.frequencies <= min(passband.high_hz, passband.nyquist_hz)
        planes = np.where(is_passed[:, None], average.means["planes"], np.nan)
        traces = self._scaled(
            np.array(
                [bands[field, self.regions[name]].mean(axis=0) for field, name in self._traces]
            )
        )
        curves = {"fields": self._scaled(bands), "planes": self._scaled(planes)}
        return curves | {"traces": traces, "shown": traces}

    def _scaled(self, power: FloatArray) -> FloatArray:
        if self.analysis.scale == "raw":
            return power
        power = np.where(power > 0, power, np.nan)  # The reference electrode has none.
        if self.analysis.scale == "log":
            return np.log10(power)
        baseline = power[..., self.frame.during(self.analysis.baseline_s)]
        return np.asarray(10 * np.log10(power / baseline.mean(axis=-1, keepdims=True)))

    def _remark(self, number: int, trace: FloatArray, passband: Passband) -> str | None:
        filtered = passband.remark(self.analysis.measures[number].band_hz)
        return filtered or super()._remark(number, trace, passband)

    def _of_trials(self, courses: FloatArray, window: slice) -> list[tuple[str, FloatArray, str]]:
        """Unscaled, since one trial's baseline is too noisy to divide by."""
        spans = {"": window, "_baseline": self.frame.during(self.analysis.baseline_s)}
        return [(end, courses[:, span].mean(axis=1), self._raw_unit) for end, span in spans.items()]

    def _subject(self, number: int) -> str:
        field, region = self._traces[self.traces_of[number]]
        return f"the power at {self.field_names[field]} at {region}"
