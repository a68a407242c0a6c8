"""Two runs of one recording, side by side. They may differ in rate, channels and epochs."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from eegret.cleaning import Cleaned
from eegret.comparing.decisions import (
    Difference,
    Side,
    channel_differences,
    component_differences,
    time_differences,
)
from eegret.comparing.recipes import SettingDifference, recipe_differences
from eegret.decisions import Kind
from eegret.reviewing.matching import MIN_CORRELATION, compute_likeness
from eegret.runs import Run
from eegret.signals import Signal
from eegret.values import Value
from eegret.viewing import ends_with_csd, reference_of
from eegret.wording import listing

__all__ = ["Comparison", "compare"]

_MAX_TRUNCATION_S = 1.0


class Comparison(Value):
    settings: list[SettingDifference]
    differences: list[Difference]
    """By kind, and then by channel and time."""
    notes: list[str]
    """What a reader must know in order to read the differences rightly."""


def compare(a: Cleaned, b: Cleaned) -> Comparison:
    """What differs in the recipes of two runs of a recording, and in the decisions in effect."""
    # Resampling moves a time by up to half a sample of each run.
    tolerance_s = 1.01 / min(a.run.base.sfreq, b.run.base.sfreq)
    in_a, in_b = Side("a", a), Side("b", b)
    found = [*channel_differences(in_a, in_b), *channel_differences(in_b, in_a)]
    notes = list(_unlike_signals(a.run, b.run))

    if _same_time(a.run.base, b.run.base, tolerance_s):
        same_epochs = _same_epochs(a.run.base, b.run.base, tolerance_s)
        if not same_epochs:
            notes.append(
                "The runs cut different epochs, so these are compared by rejected time, and the "
                "quality figures rest on different data."
            )
        likeness = compute_likeness(a, b)
        for own, other in ((in_a, in_b), (in_b, in_a)):
            found += component_differences(own, other, likeness)
            found += time_differences(own, other, same_epochs=same_epochs, tolerance_s=tolerance_s)
        if likeness.a:
            notes.append(
                f"Of A’s {len(likeness.a)} components and B’s {len(likeness.b)}, "
                f"{len(likeness.matches())} match in map and time course (|r| ≥ {MIN_CORRELATION})."
            )
    else:
        notes.append(
            "The runs cover different parts of the file, so only their channels’ decisions are "
            "compared, and the traces are not of the same time."
        )

    found.sort(key=lambda d: (get_args(Kind).index(d.kind), d.channel or "", d.start or 0))
    return Comparison(settings=recipe_differences(a.run, b.run), differences=found, notes=notes)


def _same_time(a: Signal, b: Signal, tolerance_s: float) -> bool:
    apart_s = a.timeline.origin / a.sfreq - b.timeline.origin / b.sfreq
    longer_s = a.timeline.seconds - b.timeline.seconds
    return abs(apart_s) <= tolerance_s and abs(longer_s) <= _MAX_TRUNCATION_S


def _same_epochs(a: Signal, b: Signal, tolerance_s: float) -> bool:
    """Whether the epochs have the same onsets and windows, and so the same numbers."""
    in_a, in_b = (
        np.array([*grid.onsets, grid.offset, grid.offset + grid.length - grid.is_erp]) / grid.sfreq
        for grid in (a.epochs, b.epochs)
    )
    return in_a.shape == in_b.shape and bool(np.abs(in_a - in_b).max() <= tolerance_s)


def _unlike_signals(one: Run, other: Run) -> Iterator[str]:
    if one.version != other.version:
        yield f"A was made by Eegret {one.version}, and B by {other.version}."
    if one.source_sha256 != other.source_sha256:
        yield "The file was read differently for the two runs, so more than the recipe differs."
    if one.base.sfreq != other.base.sfreq:
        yield f"A is sampled at {one.base.sfreq:g} Hz, and B at {other.base.sfreq:g} Hz."
    for letter, own, rest in (("A", one, other), ("B", other, one)):
        if lone := [n for n in own.base.layout.scalp_rows if n not in rest.base.layout.scalp_rows]:
            yield f"Only {letter} has {listing(lone)}."
        if ends_with_csd(own):
            yield f"{letter} ends with a current source density, and is shown just before it."
    if reference_of(one) != reference_of(other):
        yield (
            f"The traces are in different references: A in {reference_of(one)}, and B in "
            f"{reference_of(other)}. Charts and quality figures use the average reference."
        )
