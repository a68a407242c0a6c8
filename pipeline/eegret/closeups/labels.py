"""ICLabel's probabilities for any component, whether or not the recipe asked for them."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from eegret.arrays import FloatArray, Single
from eegret.cleaning import clean
from eegret.closeups.memory import Memory
from eegret.closeups.sampling import Sampled, good_windows
from eegret.numerics.filters import cosine_band
from eegret.numerics.iclabel import (
    CLASSES,
    LOWEST_HIGHPASS_HZ,
    LOWEST_TOP_HZ,
    TOP_HZ,
    iclabel_probabilities,
    source_scale,
)
from eegret.runs import Run
from eegret.values import Value

_HIGHPASS_HZ = 1.0


class Labels(Value):
    """No override changes them."""

    target: str
    probabilities: dict[str, float]
    """By class. Empty if the signal's band is too narrow for ICLabel."""
    role: Literal["criterion", "advice", "none"]
    """The part that they played in the machine's verdict."""
    caveats: list[str]
    """Each way in which the components are not of the kind that ICLabel was made for."""
    seconds: Sampled | None
    """None if they were computed in the run."""


class _Sources(NamedTuple):
    maps: FloatArray
    directions: FloatArray
    courses: Single
    pieces: list[tuple[int, int]]
    seconds: Sampled


def labels(run: Run, target: str, memory: Memory) -> Labels:
    place = run.targets.locate("component", target)
    name, number = place.decomposition, place.number
    own = (d for d in run.decisions if (d.kind, d.target) == ("component", place.target))
    evidence = {e.criterion: e for d in own for e in d.evidence if "iclabel" in e.criterion}
    told = Labels(
        target=place.target,
        probabilities={},
        role="none",
        caveats=memory.recall(f"caveats of {name}", None, lambda: list(_caveats(run, name))),
        seconds=None,
    )
    if evidence:
        is_advice = all(one.advisory for one in evidence.values())
        stored = {label: evidence[f"iclabel_{label}"].value for label in CLASSES}
        role = "advice" if is_advice else "criterion"
        return told.model_copy(update={"probabilities": stored, "role": role})
    if _top_hz(run) < LOWEST_TOP_HZ:
        return told

    sources = memory.recall(f"sources of {name}", None, lambda: _sources(run, name))
    found = memory.recall(f"labels of {place.target}", None, lambda: _label(run, sources, number))
    return told.model_copy(update={"probabilities": found, "seconds": sources.seconds})


def _sources(run: Run, name: str) -> _Sources:
    """Under the machine's decisions, as a step of the recipe would have seen them."""
    cleaned, base, decomposition = clean(run), run.base, run.decompositions[name]
    replay, matrix = cleaned.sources(name)
    rows = replay.end.sound
    matrix = matrix * source_scale(decomposition.composed[rows] @ decomposition.spread)
    windows, seconds = good_windows(cleaned, equal=False)
    pieces = list(pairwise(accumulate((stop - start for start, stop in windows), initial=0)))
    courses = np.empty((len(matrix), pieces[-1][1]), np.float32)
    is_passed = (base.highpass_hz or 0) >= LOWEST_HIGHPASS_HZ
    for piece, window in zip(pieces, windows, strict=True):
        read = matrix @ replay.window(*window)
        passed = read if is_passed else cosine_band(read, base.sfreq, _HIGHPASS_HZ, None)
        courses[:, slice(*piece)] = passed
    maps = decomposition.maps[rows]
    return _Sources(
        maps - maps.mean(axis=0), base.layout.directions[rows], courses, pieces, seconds
    )


def _label(run: Run, sources: _Sources, number: int) -> dict[str, float]:
    [probabilities] = iclabel_probabilities(
        sources.maps[:, [number]],
        sources.directions,
        lambda start, stop: sources.courses[[number], start:stop].astype(np.float64),
        sources.pieces,
        run.base.sfreq,
        lowpass_hz=run.base.lowpass_hz,
    )
    return dict(zip(CLASSES, probabilities.tolist(), strict=True))


def _top_hz(run: Run) -> float:
    return min(run.base.sfreq / 2, run.base.lowpass_hz or TOP_HZ)


def _caveats(run: Run, name: str) -> Iterator[str]:
    """ICLabel is made for extended Infomax, at 1 to 100 Hz and in the average reference."""
    fits = [entry for entry in run.log if "train_on" in entry.parameters and not entry.skipped]
    # Counted from the end, since the log begins with that of any run that handed over to this one.
    fit = fits[list(run.decompositions).index(name) - len(run.decompositions)]
    decomposition = run.decompositions[name]
    if not fit.parameters.get("extended") or fit.parameters.get("orthogonal"):
        yield "the fit is not extended Infomax"
    low, high = (fit.parameters[f"{side}pass_hz"] for side in ("high", "low"))
    if (top := _top_hz(run)) < TOP_HZ:
        yield f"the signal ends at {top:g} Hz, not {TOP_HZ}"
    if isinstance(high, int | float) and high < min(top, TOP_HZ):
        yield f"the fit ends at {high:g} Hz, not {TOP_HZ}"
    if isinstance(low, int | float) and low > _HIGHPASS_HZ:
        yield f"the fit starts at {low:g} Hz, not {_HIGHPASS_HZ:g}"
    rows = clean(run).sources(name)[0].end.sound
    if not np.allclose(decomposition.composed[rows].mean(axis=0), 0, atol=1e-9):
        yield "the fit was not in the average reference"
