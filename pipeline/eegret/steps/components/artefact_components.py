from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray
from eegret.decisions import Criterion, Decision
from eegret.numerics.sphere import eye_distances
from eegret.steps.components.band_powers import BandPowers, band_powers
from eegret.steps.components.maps import centred_maps
from eegret.steps.scoring import against_ratio
from eegret.steps.step import Context, Detector

_SLOW, _BRAIN, _FAST = slice(0, 3), slice(2, 4), slice(5, 6)


class ArtefactComponents(Detector):
    """Rejects components of the eyes and of muscles, by where they lie and how they behave.

    It needs no EOG, but uses any that there is.
    """

    name = "artefact_components"
    title = "Find eye and muscle components"
    judges = "component"
    needs_decomposition = True
    criteria: ClassVar = {
        "near_eyes": Criterion(
            label="Near the eyes",
            side="high",
            meaning="The map's power next to the eyes, as a multiple of its power elsewhere.",
        ),
        "slow_excess": Criterion(
            label="Slow excess",
            side="high",
            meaning="Its power below 8 Hz, as a multiple of what brain activity would have.",
        ),
        "follows_eog": Criterion(
            label="Follows the EOG",
            side="high",
            meaning="Its largest absolute correlation with an EOG channel at 1 to 8 Hz.",
        ),
        "fast_excess": Criterion(
            label="Fast excess",
            side="high",
            meaning="Its power above 32 Hz, as a multiple of what brain activity would have.",
        ),
        "fast_size": Criterion(
            label="Fast power",
            side="high",
            meaning="Its power above 32 Hz where it is largest, as a share of a typical channel's.",
        ),
    }

    slow_excess: float = Field(default=2.5, gt=1)
    """An eye component has this many times the slow power of brain activity."""
    fast_excess: float = Field(default=5.0, gt=1)
    """A muscle component has this many times the fast power of brain activity."""

    def describe(self) -> str:
        return (
            f"Components were rejected if they lay next to the eyes and had {self.slow_excess:g} "
            "times the slow power of brain activity or followed the EOG, or if they had "
            f"{self.fast_excess:g} times its power above 32 Hz."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        maps, rows = centred_maps(context)
        powers = band_powers(context)
        near = _near_eyes(maps, context.base.layout.directions[rows])
        # Blinks reach into the brain's bands, so the eyes are set against the time between them.
        slow, fast = _excess(powers, _SLOW, powers.quiet), _excess(powers, _FAST, powers.mean)
        typical = np.median(maps**2 @ powers.quiet[1:].sum(axis=0))
        size = (maps**2).max(axis=0) * powers.mean[_FAST].sum(axis=0) / typical
        for i, target in enumerate(context.component_targets):
            evidence = [
                against_ratio("near_eyes", near[i], 4, typical=1, group="eye"),
                against_ratio("slow_excess", slow[i], self.slow_excess, typical=1, group="eye"),
                against_ratio("fast_excess", fast[i], self.fast_excess, typical=1, group="muscle"),
                against_ratio("fast_size", size[i], 0.15, typical=0.015, group="muscle"),
            ]
            if np.isfinite(eog := powers.eog[i]):
                evidence += [
                    against_ratio("follows_eog", eog, 0.5, typical=0.1, group="EOG"),
                    against_ratio("near_eyes", near[i], 2, typical=0.5, group="EOG"),
                    against_ratio("slow_excess", slow[i], 1.7, typical=0.7, group="EOG"),
                ]
            yield Decision.weigh("component", target, evidence)


def _near_eyes(maps: FloatArray, directions: FloatArray) -> FloatArray:
    distances = eye_distances(directions)
    is_near = distances <= np.quantile(distances, 0.2)
    far = maps[distances >= np.quantile(distances, 0.45)]
    levelled = maps - far.mean(axis=0)
    return np.asarray(
        np.mean(levelled[is_near] ** 2, axis=0)
        / np.maximum(np.mean(levelled[~is_near] ** 2, axis=0), 1e-40)
    )


def _excess(powers: BandPowers, bands: slice, brain: FloatArray) -> FloatArray:
    level = brain[_BRAIN].sum(axis=0) / powers.brain_spectrum[_BRAIN].sum()
    return np.asarray(powers.mean[bands].sum(axis=0) / (level * powers.brain_spectrum[bands].sum()))
