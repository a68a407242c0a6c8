from typing import ClassVar, Literal

import numpy as np
from pydantic import Field
from scipy.stats import kurtosis

from eegret.arrays import FloatArray
from eegret.decisions import Criterion, Decision
from eegret.numerics.covariance import correlation, mean_and_covariance
from eegret.numerics.faster import pooled_hurst_exponent, spectral_slope
from eegret.steps.context import Context
from eegret.steps.standard_scores import FasterDetector
from eegret.steps.step import NotApplicableError

NO_EOG = (
    "The recording has no EOG channel, so no component was tested against one. Blinks may stay in "
    "the data unless you reject their components."
)
_MEDIAN_VALUES = 2**23
_WORDING = {
    "eog": "their largest absolute correlation with an EOG channel",
    "kurtosis": "the kurtosis of their map",
    "slope": "their spectral slope across the low-pass filter's transition band",
    "hurst": "their Hurst exponent",
    "gradient": "their median absolute first difference",
}


class FasterComponents(FasterDetector):
    """Rejects components that follow the EOG, sit on one channel, or look like noise."""

    name = "faster_components"
    title = "Find bad components (FASTER)"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        "faster_component_eog": Criterion(
            label="EOG correlation",
            side="both",
            meaning="The largest absolute correlation with an EOG channel. Blinks raise it.",
        ),
        "faster_component_kurtosis": Criterion(
            label="Kurtosis of the map",
            side="both",
            meaning="How peaked the map is. A fault on a single electrode raises it.",
        ),
        "faster_component_slope": Criterion(
            label="Spectral slope",
            unit="dB/Hz",
            side="both",
            meaning="How steeply its power falls where the low-pass filter sets in.",
        ),
        "faster_component_hurst": Criterion(
            label="Hurst exponent",
            side="both",
            meaning="How smooth the component is from sample to sample. White noise gives 0.",
        ),
        "faster_component_gradient": Criterion(
            label="Median step",
            unit="SD",
            side="both",
            meaning="The median step from one sample to the next. Muscle and noise raise it.",
        ),
    }

    measures: tuple[Literal["eog", "kurtosis", "slope", "hurst", "gradient"], ...] = Field(
        default=("eog", "kurtosis", "slope", "hurst", "gradient"), min_length=1
    )
    """The measures by which components are judged. `slope` needs an FIR low-pass filter."""

    def describe(self) -> str:
        return f"Components were rejected {self.rule(self.measures, _WORDING)}"

    def detect(self, context: Context) -> list[Decision]:
        targets = context.component_targets
        tried = {name: _MEASURES[name](context) for name in dict.fromkeys(self.measures)}
        taken = {name: result for name, result in tried.items() if result is not None}
        if not taken:
            raise NotApplicableError("none of its measures can be taken")
        context.description = self.model_copy(update={"measures": tuple(taken)}).describe()
        values = {f"faster_component_{name}": result for name, result in taken.items()}
        scores = self.score(context, values, np.ones(len(targets), dtype=bool), "component")
        return [scores.decision("component", target, i) for i, target in enumerate(targets)]


def map_kurtosis(context: Context) -> FloatArray:
    """The excess kurtosis of each component's map, over the channels that were fitted."""
    return np.asarray(kurtosis(context.decomposition.maps[context.decomposition.fitted]))


def _eog_correlation(context: Context) -> FloatArray | None:
    layout, n = context.base.layout, len(context.decomposition)
    if not layout.eog.size:
        context.note("no_eog", NO_EOG)
        return None
    _, covariance = mean_and_covariance(context.sources(extra=np.eye(len(layout))[layout.eog]))
    return np.asarray(np.abs(correlation(covariance)[n:, :n]).max(axis=0))


def _slope(context: Context) -> FloatArray | None:
    band = context.base.lowpass_band_hz
    slope = spectral_slope(context.sources(), context.base.sfreq, band_hz=band) if band else None
    if slope is None:
        reason = (
            "the low-pass filter's transition band is too narrow to measure it in"
            if band
            else "no FIR low-pass filter was applied"
        )
        message = f"Components were not judged by their spectral slope, since {reason}."
        context.note("measure_skipped", message, "info")
    return slope


def _gradient(context: Context) -> FloatArray:
    """A median needs all its values at once, so those of a long recording are thinned evenly."""
    n_samples = len(context.cleaned.kept_epochs) * context.base.epochs.length
    stride = 1 + n_samples * len(context.decomposition) // _MEDIAN_VALUES
    steps = [np.hstack(list(np.abs(np.diff(b)[..., ::stride]))) for b in context.sources()]
    return np.asarray(np.median(np.hstack(steps), axis=1))


_MEASURES = {
    "eog": _eog_correlation,
    "kurtosis": map_kurtosis,
    "slope": _slope,
    "hurst": lambda context: pooled_hurst_exponent(context.sources()),
    "gradient": _gradient,
}
