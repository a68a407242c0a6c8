"""Copies of a recording with planted artefacts, and where those lie."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from eegret.arrays import FloatArray
from eegret.caching import Cache
from eegret.decisions import Kind
from eegret.engine.running import run
from eegret.errors import StopRuleWarning, TuningError
from eegret.reading.recording import Recording
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.simulation import Artefacts, Simulation, plant
from eegret.simulation.truth import CHANNEL_FAULTS
from eegret.steps.step import Detector
from eegret.wording import suggestion

KINDS = tuple(Artefacts.model_fields)
MAX_PLANTINGS = 50
_USUAL_CAP = 64
"""On so many channels the simulator plants at least one fault of each kind."""
_FOR_KIND: dict[Kind, tuple[str, ...]] = {
    "channel": ("noisy", "flat", "detached"),
    "epoch": ("movement", "widespread_muscle"),
    "span": ("movement", "widespread_muscle"),
    "cell": ("pops", "focal_muscle"),
    "stretch": ("pops", "focal_muscle"),
    "component": ("blinks",),
}
_FOR_STEP = {
    "flat_channels": ("flat",),
    "blink_at_onset": ("blinks",),
    "event_epochs": ("blinks",),
    "event_spans": ("blinks",),
    "muscle_components": ("tonic_muscle", "focal_muscle"),
    "discontinuous_components": ("pops",),
    "glitches": ("pops",),
    "artefact_components.fast_excess": ("tonic_muscle", "focal_muscle"),
}


def usual_kinds(step: Detector, parameter: str) -> tuple[str, ...]:
    """What a detector is meant to find. Anything else would count against it unfairly."""
    usual = _FOR_STEP.get(step.name, _FOR_KIND[step.judges])
    return _FOR_STEP.get(f"{step.name}.{parameter}", usual)


def checked_kinds(typed: Sequence[str]) -> tuple[str, ...]:
    kinds = tuple(dict.fromkeys(kind.strip().lower().replace("-", "_") for kind in typed))
    for kind in kinds or ("",):
        if kind not in KINDS:
            raise TuningError(f"“{kind}” cannot be planted.{suggestion(kind, KINDS)}")
    return kinds


def require_plantings(count: int) -> None:
    if not 1 <= count <= MAX_PLANTINGS:
        raise TuningError(f"Ask for 1 to {MAX_PLANTINGS} plantings, not {count}.")


@dataclass(frozen=True)
class Planting:
    recording: Recording
    """With all that intake learnt of the original, so that a recipe treats both alike."""
    truth: Simulation

    @classmethod
    def into(cls, original: Recording, kinds: Sequence[str], seed: int) -> Self:
        factors = dict.fromkeys(kinds, 1.0)
        if faults := [kind for kind in kinds if kind in CHANNEL_FAULTS]:
            # A small cap would often get no bad channel at all.
            factors[faults[0]] = max(1.0, _USUAL_CAP / len(original.layout.scalp))
        artefacts = Artefacts.only(**factors)
        truth = plant(original, artefacts=artefacts, seed=seed)
        rows = [original.layout.names.index(name) for name in truth.layout.names]

        def read(start: int, stop: int) -> FloatArray:
            block = np.array(original.read(start, stop))
            block[rows] = truth.recorded[:, start:stop]
            return block

        digest = hashlib.sha256(repr((original.sha256, artefacts, seed)).encode()).hexdigest()
        return cls(replace(original, read=read, sha256=digest), truth)


def run_on(
    recording: Recording, recipe: Recipe, scratch: Path | None, cache: Cache | None = None
) -> Run:
    """A stop rule is no news where bad channels were planted on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StopRuleWarning)
        return run(recording, recipe, cache=cache, scratch=scratch)
