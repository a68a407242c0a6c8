from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray, window_starts
from eegret.decisions import Criterion, Decision, Evidence
from eegret.numerics.adjust import eye_features, mixture_threshold, scalp_areas, temporal_features
from eegret.numerics.features import spatial_discontinuity
from eegret.steps.components.maps import centred_maps
from eegret.steps.scoring import against_limit, shown
from eegret.steps.step import Context, Detector, NotApplicableError
from eegret.wording import listing

_CLASSES = {
    "blink": ("blink", ("sad", "tk", "svd", "same_sign")),
    "vertical": ("vertical eye movement", ("sad", "mev", "svd", "same_sign")),
    "horizontal": ("horizontal eye movement", ("sed", "mev", "opposite_signs")),
    "discontinuity": ("discontinuity", ("gdsf", "mev")),
}
_FEATURES = {
    "sad": ("frontal weight", "How much stronger the map is at the front than at the back (SAD)."),
    "svd": ("frontal variance", "How much more the map varies at the front than behind (SVD)."),
    "sed": ("difference of the eyes", "How much the map differs between the two eyes (SED)."),
    "same_sign": ("same sign at both eyes", "Above 0 if the map has one sign at both eyes."),
    "opposite_signs": ("opposite signs", "Above 0 if the map changes its sign between the eyes."),
    "gdsf": ("one electrode", "How far one electrode stands out from its neighbours (GDSF)."),
    "tk": ("kurtosis", "How peaked the time course is, in the mean over epochs (TK)."),
    "mev": ("largest variance", "The variance of the largest epoch over the mean one (MEV)."),
}
_JUDGED_BY_SIGN = ("svd", "same_sign", "opposite_signs")
_MIN_COMPONENTS = 4


class Adjust(Detector):
    """Rejects components that look like eye artefacts or loose electrodes in map and time course.

    A class rejects only if all of its features are high. It needs no EOG.
    """

    name = "adjust"
    title = "Classify components (ADJUST)"
    citation = "Mognon et al. (2011)"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        f"adjust_{feature}:{name}": Criterion(
            label=f"{label.capitalize()}: {_FEATURES[feature][0]}",
            side="high",
            meaning=_FEATURES[feature][1],
        )
        for name, (label, features) in _CLASSES.items()
        for feature in features
    }

    classes: tuple[Literal["blink", "vertical", "horizontal", "discontinuity"], ...] = Field(
        default=("blink", "vertical", "horizontal", "discontinuity"), min_length=1
    )
    """Blinks, vertical and horizontal eye movements, and jumps at single electrodes."""
    window_s: float = Field(default=5.0, ge=0.5, le=60)
    """Components that were fitted on continuous data are measured in epochs of this length."""

    def describe(self) -> str:
        kinds = listing(label for name, (label, _) in _CLASSES.items() if name in self.classes)
        return f"Components were rejected by ADJUST's tests for {kinds}."

    def detect(self, context: Context) -> Iterator[Decision]:
        if len(context.decomposition) < _MIN_COMPONENTS:
            raise NotApplicableError(f"it takes {_MIN_COMPONENTS} components to set thresholds")
        values = self._spatial(context)
        values["tk"], values["mev"] = temporal_features(self._epochs(context))
        columns = [
            _weigh(name, feature, values[feature])
            for name, (_, features) in _CLASSES.items()
            if name in self.classes
            for feature in features
        ]
        for target, *evidence in zip(context.component_targets, *columns, strict=True):
            yield Decision.weigh("component", target, evidence)

    def _spatial(self, context: Context) -> dict[str, FloatArray]:
        maps, rows = centred_maps(context)
        directions = context.base.layout.directions[rows]
        values = {"gdsf": spatial_discontinuity(maps, directions)}
        if set(self.classes) == {"discontinuity"}:
            return values
        if empty := [name for name, there in scalp_areas(directions).items() if not there.any()]:
            raise NotApplicableError(
                f"the cap has no good channel near the {listing(empty)}. Only the class "
                "discontinuity works without"
            )
        sad, svd, sed, agreement = eye_features(maps, directions)
        signs = {"same_sign": agreement, "opposite_signs": -agreement}
        return values | {"sad": sad, "svd": svd, "sed": sed} | signs

    def _epochs(self, context: Context) -> Iterator[FloatArray]:
        length, read = round(self.window_s * context.base.sfreq), context.source_reader()
        pieces = context.cleaned.good_pieces() if context.decomposition.continuous else []
        starts = window_starts(pieces, length)
        if len(starts) < 2:
            return context.sources()
        return (read(start, start + length)[None] for start in starts)


def _weigh(name: str, feature: str, values: FloatArray) -> list[Evidence]:
    """Each component's evidence on one feature of one class."""
    criterion, group = f"adjust_{feature}:{name}", f"adjust_{name}"
    limit = 0.0 if feature in _JUDGED_BY_SIGN else mixture_threshold(values)
    if not (usual := float(np.median(np.abs(values - limit)))):
        return [shown(criterion, value).model_copy(update={"group": group}) for value in values]
    return [against_limit(criterion, v, limit, typical=limit - usual, group=group) for v in values]
