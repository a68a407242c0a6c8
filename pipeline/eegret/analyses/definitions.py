"""Analyses as data. The fields' docstrings are a form's help, and nothing here imports MNE."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from eegret.analyses.rules import InclusionRules, TrialRules, as_list
from eegret.values import Label, Value, lower_case

GFP = "GFP"
"""The region that stands for global field power."""


def _window(edges: tuple[float, float]) -> tuple[float, float]:
    if not -30 <= edges[0] < edges[1] <= 30:
        raise ValueError("Give a start and then an end in seconds, such as [0.3, 0.5]")
    return edges


def _band(edges: tuple[float, float]) -> tuple[float, float]:
    if not 0.1 <= edges[0] < edges[1] <= 250:
        raise ValueError("Give a lower and then an upper edge, from 0.1 to 250 Hz, such as [4, 8]")
    return edges


Window = Annotated[tuple[float, float], AfterValidator(_window)]
Band = Annotated[tuple[float, float], AfterValidator(_band)]
Names = Annotated[tuple[Label, ...], Field(max_length=1000), BeforeValidator(as_list)]
_ANY_CASE = BeforeValidator(lower_case)


class PooledCondition(Value):
    """Trials that are averaged together."""

    name: Label
    events: Names = Field(min_length=1)
    """Conditions of the task's epochs, or other events in the recordings."""


class DifferenceWave(Value):
    """One condition less another, within each participant."""

    name: Label
    of: Label
    minus: Label


class Cluster(Value):
    """Electrodes that are averaged."""

    name: Label
    channels: Names = Field(min_length=1)


class WindowMeasure(Value):
    """A number that is taken from each average."""

    name: Label
    """As the tables call it, such as P3."""
    region: Label
    """A channel, a cluster, or GFP for the global field power of an ERP."""
    window_s: Window = Field(title="Window")
    """Where the mean is taken, or the peak is sought."""
    method: Annotated[Literal["mean", "grand_peak", "peak"], _ANY_CASE] = "mean"
    """The mean over the window; the mean around the grand mean's peak; or each average's own
    peak, with its latency."""
    polarity: Annotated[Literal["positive", "negative"], _ANY_CASE] = "positive"
    """Of a peak."""
    width_s: float = Field(default=0.04, ge=0, le=5, title="Width")
    """Of the mean around the grand mean's peak. With 0, it is the value at the peak."""
    peak_in: Annotated[Literal["trials", "conditions"], _ANY_CASE] = "trials"
    """That grand mean is of all trials, or the unweighted mean of the conditions."""
    peak_conditions: Names = ()
    """Seek the peak in the mean of only these conditions or differences."""

    @property
    def reach_s(self) -> tuple[float, float]:
        """All the time that it may draw on."""
        half = self.width_s / 2 if self.method == "grand_peak" else 0
        return self.window_s[0] - half, self.window_s[1] + half

    @model_validator(mode="after")
    def _gfp_is_positive(self) -> Self:
        if self.region.upper() == GFP and self.polarity == "negative" and self.method != "mean":
            raise ValueError("Every wave is a positive peak of the GFP. Set the polarity so.")
        return self


class PowerMeasure(WindowMeasure):
    """A number that is taken from each average's power in a band."""

    band_hz: Band = Field(default=(4.0, 8.0), title="Band")


class AverageDetrending(Value):
    """A polynomial is fitted robustly to each average, outside the response, and subtracted."""

    response_s: Window = Field(title="Response")
    """The time that is left out of the fit. The epoch must go on after it."""
    order: int = Field(default=1, ge=1, le=10)


class NamedBand(Value):
    name: Label
    band_hz: Band = Field(title="Band")


class _Analysis(Value):
    name: Label
    tasks: Names = ()
    """The tasks whose recordings it takes; by default all. Tasks are never averaged together."""
    sessions: Annotated[Literal["apart", "pooled"], _ANY_CASE] = "apart"
    """Whether a participant's several sessions are kept apart, or averaged together."""

    @property
    def stem(self) -> str:
        """Its name as a file's or a folder's."""
        return re.sub(r"\W+", "-", self.name.casefold()).strip("-")[:60] or "analysis"


class _AroundEvents(_Analysis):
    conditions: tuple[PooledCondition, ...] = Field(default=(), max_length=200)
    """By default, those of the task's epochs."""
    differences: tuple[DifferenceWave, ...] = Field(default=(), max_length=200)
    clusters: tuple[Cluster, ...] = Field(default=(), max_length=200)
    animation_s: Window = Field(default=(0.0, 0.6), title="Animation")
    """The time that the animated scalp maps show, as far as the epoch reaches."""
    animation_step_s: float = Field(default=0.04, ge=0.004, le=5, title="Animation's step")
    include: TrialRules = TrialRules()

    def _require_order(
        self, measures: Sequence[WindowMeasure], tmin_s: float | None, tmax_s: float | None
    ) -> None:
        if tmin_s is not None and tmax_s is not None and tmin_s >= tmax_s:
            raise ValueError("A trial's start, tmin_s, must come before its end, tmax_s.")
        require_distinct(
            "condition",
            [one.name for one in self.conditions] + [one.name for one in self.differences],
        )
        require_distinct("event", [name for one in self.conditions for name in one.events])
        require_distinct("region", [GFP, *(one.name for one in self.clusters)])
        latencies = [f"{m.name}_latency at {m.region}" for m in measures if m.method == "peak"]
        require_distinct("measure", [f"{m.name} at {m.region}" for m in measures] + latencies)
        for wave in self.differences:
            if wave.of.casefold() == wave.minus.casefold():
                raise ValueError(f"{wave.name} takes {wave.of} from itself. Name two conditions.")


N1 = WindowMeasure(name="n1", region=GFP, window_s=(0.15, 0.25), method="grand_peak", width_s=0)
"""APP's: the GFP at the peak of the participants' mean GFP."""


class ErpAnalysis(_AroundEvents):
    """Event-related potentials: averages, their amplitudes and latencies, and scalp maps."""

    kind: Literal["erp"] = "erp"
    name: Label = "ERP"
    measures: tuple[WindowMeasure, ...] = Field(default=(N1,), max_length=200)
    tmin_s: float | None = Field(default=None, ge=-30, le=30, title="Start")
    """Of a trial; by default that of the task's epochs. It grows to hold every window."""
    tmax_s: float | None = Field(default=None, ge=-30, le=30, title="End")
    """Of a trial; by default that of the task's epochs. It grows to hold every window."""
    baseline_s: Annotated[Window | Literal["recipe", "none"], _ANY_CASE] = Field(
        default="recipe", title="Baseline"
    )
    """Each trial's mean over this time is subtracted. `recipe` is that of the task's epochs."""
    detrend: AverageDetrending | None = None
    display_lowpass_hz: float | None = Field(default=None, ge=1, title="Low-pass for plots")
    """Smooths the plotted waves. No number in a table depends on it."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        self._require_order(self.measures, self.tmin_s, self.tmax_s)
        return self


class TimeFrequencyAnalysis(_AroundEvents):
    """Event-related power, from Morlet wavelets."""

    kind: Literal["time_frequency"] = "time_frequency"
    name: Label = "Time-frequency"
    measures: tuple[PowerMeasure, ...] = Field(
        default=(PowerMeasure(name="theta", region="Cz", window_s=(0.2, 0.5)),),
        min_length=1,
        max_length=200,
    )
    tmin_s: float = Field(default=-1.0, ge=-30, le=30, title="Start")
    """Of a trial. Slow wavelets need room on both sides of the baseline and the windows."""
    tmax_s: float = Field(default=2.0, ge=-30, le=30, title="End")
    """Of a trial."""
    baseline_s: Window = Field(default=(-0.5, 0.0), title="Baseline")
    """Each trial's mean over this time is subtracted, and decibels count from its power."""
    scale: Annotated[Literal["db", "log", "raw"], _ANY_CASE] = "db"
    """Power in decibels from the baseline's, as its logarithm, or as it is."""
    cycles: float = Field(default=3.5, ge=2, le=20)
    """Of each wavelet. More tell frequencies apart better, and times less well."""
    plotted_hz: Band = Field(default=(1.0, 30.0), title="Frequencies plotted")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        self._require_order(self.measures, self.tmin_s, self.tmax_s)
        if any(one.region.upper() == GFP for one in self.measures):
            raise ValueError("Power is measured at a channel or a cluster, not in the GFP.")
        return self


class RestAnalysis(_Analysis):
    """Resting spectra: APP's 27 measures, and each channel's power in bands."""

    kind: Literal["rest"] = "rest"
    name: Label = "Rest"
    segment_s: float = Field(default=4.0, ge=1, le=30, title="Segment")
    """Unbroken clean time is cut into segments of this length."""
    bands: Annotated[tuple[NamedBand, ...], Field(max_length=200)] = (
        NamedBand(name="delta", band_hz=(1, 4)),
        NamedBand(name="theta", band_hz=(4, 8)),
        NamedBand(name="alpha", band_hz=(8, 13)),
        NamedBand(name="beta", band_hz=(13, 20)),
    )
    """For each channel's power. APP's measures keep their own bands."""
    event_related: bool = False
    """Also take recordings whose epochs were cut around events."""
    include: InclusionRules = InclusionRules()

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        require_distinct("band", [one.name for one in self.bands])
        return self


Analysis = Annotated[
    ErpAnalysis | TimeFrequencyAnalysis | RestAnalysis, Field(discriminator="kind")
]
TrialAnalysis = ErpAnalysis | TimeFrequencyAnalysis


def require_distinct(noun: str, names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"The {noun} {name} comes twice. Rename or remove one.")
