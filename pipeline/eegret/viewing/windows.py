"""A window of the signal, thinned for drawing."""

import math
from collections.abc import Sequence

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, extremes
from eegret.channels import Layout
from eegret.cleaning import Cleaned, clean
from eegret.decisions import Override
from eegret.errors import EegretError
from eegret.timeline import Timeline
from eegret.values import Value
from eegret.viewing.levelling import levelled
from eegret.viewing.packing import packed
from eegret.wording import suggestion

MAX_WINDOW_S = 120


class Traces(Value):
    start: float
    stop: float
    channels: list[str]
    components: list[str]
    points: int
    step: float
    """Seconds from one point to the next."""
    envelope: bool
    """Whether each two points are the extremes of several samples, in the order that they came."""
    before: str
    """Channels by points, in µV: filtered and referenced, with no repair."""
    after: str
    preview: str | None
    """As `after`, with the verdict on one component flipped."""
    courses: str
    """Components by points, each in units of its SD."""


def traces(
    cleaned: Cleaned,
    start_s: float,
    stop_s: float,
    *,
    points: int = 2000,
    channels: Sequence[str] | None = None,
    components: Sequence[str] = (),
    preview: Cleaned | None = None,
    level: bool = False,
) -> Traces:
    """The potentials before and after cleaning, in at most `points` points a row.

    By default all channels are given. `preview` is the same run under other overrides, as from
    `flipped`. With `level`, each row is `levelled`.
    """
    cleaned = cleaned.potentials
    base = cleaned.run.base
    start, stop = _samples(start_s, stop_s, base.timeline)
    width = 1 if stop - start <= points else math.ceil((stop - start) / max(1, points // 2))
    rows = _rows(base.layout, channels)
    places = [cleaned.run.targets.locate("component", target) for target in components]

    def drawn(signal: FloatArray) -> str:
        return packed(extremes(levelled(signal, base, start) if level else signal, width))

    def potentials(source: Cleaned, *, repaired: bool = True) -> str:
        if not rows:
            return ""
        window = source.window if repaired else source.unrepaired().window
        return drawn(MICROVOLTS * window(start, stop)[rows])

    courses = np.empty((len(places), stop - start))
    for name in {place.decomposition for place in places}:
        replay, matrix = cleaned.sources(name)
        own = [i for i, place in enumerate(places) if place.decomposition == name]
        courses[own] = matrix[[places[i].number for i in own]] @ replay.window(start, stop)
    return Traces(
        start=start / base.sfreq,
        stop=stop / base.sfreq,
        channels=[base.layout.names[row] for row in rows],
        components=[place.target for place in places],
        points=stop - start if width == 1 else 2 * math.ceil((stop - start) / width),
        step=max(1, width / 2) / base.sfreq,
        envelope=width > 1,
        before=potentials(cleaned, repaired=False),
        after=potentials(cleaned),
        preview=potentials(preview.potentials) if preview else None,
        courses=drawn(courses) if places else "",
    )


def flipped(cleaned: Cleaned, component: str) -> Cleaned:
    """As it would be if a person gave this component the other verdict."""
    place = cleaned.run.targets.locate("component", component)
    is_rejected = cleaned.rejected.components[place.decomposition][place.number]
    flip = Override(kind="component", target=component, verdict="keep" if is_rejected else "reject")
    return clean(cleaned.run, [*cleaned.overrides, flip])


def _rows(layout: Layout, names: Sequence[str] | None) -> list[int]:
    if names is None:
        return layout.drawn
    rows = {layout.names[row]: row for row in layout.drawn}
    for name in names:
        if name not in rows:
            raise EegretError(f"This run has no trace of {name!r}.{suggestion(name, rows)}")
    return [rows[name] for name in names]


def _samples(start_s: float, stop_s: float, timeline: Timeline) -> tuple[int, int]:
    first_s, last_s = max(start_s, 0), min(stop_s, timeline.seconds)
    if not 1 / timeline.sfreq <= last_s - first_s <= MAX_WINDOW_S + 1e-6:
        raise EegretError(
            f"A window must hold from one sample to {MAX_WINDOW_S} s, within 0 to "
            f"{timeline.seconds:g} s. This one runs from {start_s:g} to {stop_s:g} s."
        )
    start = round(first_s * timeline.sfreq)
    return start, max(start + 1, round(last_s * timeline.sfreq))
