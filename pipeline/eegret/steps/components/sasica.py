from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray
from eegret.channels import rows_named
from eegret.decisions import Criterion, Decision, Evidence
from eegret.eyes import eye_derivations
from eegret.numerics.covariance import correlation, mean_and_covariance
from eegret.numerics.faster import fewest_items
from eegret.numerics.features import autocorrelation
from eegret.numerics.sasica import evoked_autocorrelation, evoked_ratio, focal_map, focal_trials
from eegret.steps.components.maps import centred_maps
from eegret.steps.scoring import against_limit, shown
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.values import Label
from eegret.wording import listing, suggestion

Measure = Literal["autocorrelation", "focal_map", "focal_trials", "correlation", "evoked"]

_LAG_S = 0.02
_WORDS = {
    "autocorrelation": "low autocorrelation",
    "focal_map": "focal maps",
    "focal_trials": "focal trial activity",
    "correlation": "correlation with artefact channels",
    "evoked": "lack of an evoked response",
}


class Sasica(Detector):
    """Rejects components that stand out from the others on any of SASICA's measures."""

    name = "sasica"
    title = "Classify components (SASICA)"
    citation = "Chaumon et al. (2015)"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        "sasica_autocorrelation": Criterion(
            label="Autocorrelation (SASICA)",
            side="low",
            meaning="How much the component resembles itself 20 ms later. Muscle lowers it.",
        ),
        "sasica_focal_map": Criterion(
            label="Focal map",
            unit="z",
            side="high",
            meaning="How far the strongest electrode stands out in the map.",
        ),
        "sasica_focal_trials": Criterion(
            label="Focal trial",
            unit="z",
            side="high",
            meaning="How far the range of the most unusual epoch stands out from the others.",
        ),
        "sasica_correlation": Criterion(
            label="Correlation",
            side="high",
            meaning="The absolute correlation with a channel that shows an artefact.",
        ),
        "sasica_evoked": Criterion(
            label="Evoked response",
            side="low",
            meaning="The SD of the trial average after the event, over that before it.",
        ),
    }

    measures: tuple[Measure, ...] = Field(
        default=("autocorrelation", "focal_map", "focal_trials", "correlation"), min_length=1
    )
    """`evoked` rejects all whose average varies less after the event than before: often many."""
    limit_sd: float = Field(default=2.0, gt=0, le=100)
    """From the mean of the components, for the autocorrelation and the two focal measures."""
    correlation_limit_sd: float = Field(default=4.0, gt=0, le=100)
    """From the mean of the components, for each correlation."""
    channels: tuple[Label, ...] = ()
    """Channels to correlate with besides the EOG, such as an ECG, or Fp1 if there is no EOG."""

    def describe(self) -> str:
        tests = listing(words for measure, words in _WORDS.items() if measure in self.measures)
        limits = f"{self.limit_sd:g} SD"
        if "correlation" in self.measures:
            limits += f" ({self.correlation_limit_sd:g} SD for correlations)"
        return f"Components were rejected by SASICA's tests for {tests}, with limits of {limits}."

    def detect(self, context: Context) -> Iterator[Decision]:
        if min(len(context.decomposition), len(context.cleaned.kept_epochs)) < 2:
            raise NotApplicableError("it takes several components and epochs to compare")
        values: dict[str, FloatArray] = {}
        left_out = {}
        for measure in dict.fromkeys(self.measures):
            try:
                values |= self._measure(context, measure)
            except NotApplicableError as reason:
                left_out[measure] = str(reason)
        if not values:
            raise NotApplicableError(listing(left_out.values()))
        for measure, why in left_out.items():
            context.note("test_skipped", f"SASICA did not test for {_WORDS[measure]}: {why}.")
        taken = tuple(measure for measure in self.measures if measure not in left_out)
        context.description = self.model_copy(update={"measures": taken}).describe()
        columns = [self._weigh(context, name, column) for name, column in values.items()]
        for target, *evidence in zip(context.component_targets, *columns, strict=True):
            yield Decision.weigh("component", target, evidence)

    def _measure(self, context: Context, measure: Measure) -> dict[str, FloatArray]:
        grid = context.base.epochs
        match measure:
            case "autocorrelation":
                if (lag := max(1, round(_LAG_S * grid.sfreq))) >= grid.length:
                    raise NotApplicableError("the epochs are shorter than its lag")
                # Resting epochs have no average worth the name.
                compute = evoked_autocorrelation if grid.is_erp else autocorrelation
                values = compute(context.sources(), lag)
            case "focal_map":
                values = focal_map(centred_maps(context)[0])
            case "focal_trials":
                values = focal_trials(context.sources())
            case "evoked":
                if not 2 <= -grid.offset <= grid.length - 2:
                    raise NotApplicableError("the epochs have no time before and after an event")
                values = evoked_ratio(context.sources(), -grid.offset)
            case "correlation":
                return self._correlations(context)
        return {f"sasica_{measure}": values}

    def _correlations(self, context: Context) -> dict[str, FloatArray]:
        layout = context.base.layout
        mixtures = [derivation.weights for derivation in eye_derivations(layout)]
        for name, at in rows_named(layout, self.channels).items():
            if at is not None:
                mixtures.append(np.eye(len(layout))[at])
            else:
                hint = suggestion(name, layout.names)
                context.note("no_such_channel", f"SASICA found no channel named {name}.{hint}")
        if not mixtures:
            raise NotApplicableError("the recording has no EOG channel, nor one that was named")
        r = correlation(mean_and_covariance(context.sources(np.array(mixtures)))[1])
        n, values = len(context.decomposition), {}
        for weights, row in zip(mixtures, r[n:, :n], strict=True):
            names = [layout.names[at] for at in np.flatnonzero(weights)]
            name = f"sasica_correlation:{'-'.join(names)}"
            context.criteria[name] = self.criteria["sasica_correlation"].model_copy(
                update={"label": f"Correlation with {' − '.join(names)} (SASICA)"}
            )
            values[name] = np.abs(row)
        return values

    def _weigh(self, context: Context, name: str, values: FloatArray) -> list[Evidence]:
        """Each component's evidence on one criterion."""
        if name == "sasica_evoked":
            return [against_limit(name, value, 1, typical=2) for value in values]
        criterion, n = context.criteria[name], len(values)
        k = self.correlation_limit_sd if name.startswith("sasica_correlation") else self.limit_sd
        mean, reach = float(values.mean()), k * float(values.std(ddof=1))
        if not reach or n < fewest_items(k):
            context.note(
                "no_threshold",
                f"The components are too few or too alike for any to lie {k:g} SD out on "
                f"“{criterion.label}”. Check them by eye.",
            )
            return [shown(name, value) for value in values]
        limit = mean + reach if criterion.side == "high" else mean - reach
        return [against_limit(name, value, limit, typical=mean) for value in values]
