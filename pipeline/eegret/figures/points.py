"""Measures as points: means with their errors, and the machine's values against the reviewed."""

from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import NamedTuple

import plotly.graph_objects as go

from eegret.figures.markup import as_text
from eegret.figures.style import BEFORE
from eegret.figures.waves import INKS, axis, page

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


class Estimate(NamedTuple):
    mean: float
    error: float


class Paired(NamedTuple):
    name: str
    machine: float
    reviewed: float


def means_figure(
    title: str, y_title: str, places: Sequence[str], series: Mapping[str, Mapping[str, Estimate]]
) -> go.Figure:
    """Each series has an estimate at some of the `places`."""
    traces = []
    for number, (name, own) in enumerate(series.items()):
        shift = 0.6 * ((number + 0.5) / len(series) - 0.5)
        look = _marker(number)
        bars = {"array": [one.error for one in own.values()], "color": look["color"], "width": 3}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": as_text(name),
                "showlegend": len(series) > 1,  # A lone entry looks like one more estimate.
                "x": [places.index(place) + shift for place in own],
                "y": [one.mean for one in own.values()],
                "error_y": bars | {"thickness": 1.5},
                "marker": look,
                "hoverinfo": "y+name",
            }
        )
    ticks = {"tickvals": list(range(len(places))), "ticktext": [_wrapped(p) for p in places]}
    along = axis("", showgrid=False, range=[-0.5, len(places) - 0.5], **ticks)
    return go.Figure(traces, page(title, xaxis=along, yaxis=axis(y_title, hoverformat=".3~f")))


def agreement_figure(title: str, unit: str, series: Mapping[str, Sequence[Paired]]) -> go.Figure:
    values = [value for own in series.values() for one in own for value in one[1:]]
    room = 0.06 * (max(values) - min(values)) or 1
    ends = [min(values) - room, max(values) + room]
    diagonal = {"x": ends, "y": ends, "mode": "lines", "line": {"color": BEFORE, "width": 1}}
    traces = [diagonal | {"type": "scatter", "showlegend": False, "hoverinfo": "skip"}]
    for number, (name, own) in enumerate(series.items()):
        points = {"x": [one.machine for one in own], "y": [one.reviewed for one in own]}
        labels = {"name": as_text(name), "text": [as_text(one.name) for one in own]}
        look = {"type": "scatter", "mode": "markers", "marker": _marker(number), "opacity": 0.8}
        traces.append(points | labels | look | {"hoverinfo": "x+y+text"})
    square = {"range": ends, "constrain": "domain", "hoverformat": ".3~f"}
    layout = page(
        title,
        xaxis=axis(f"Machine alone ({unit})", constraintoward="left", **square),
        yaxis=axis(f"Reviewed ({unit})", scaleanchor="x", **square),
        height=400,
    )
    return go.Figure(traces, layout)


def _marker(number: int) -> dict[str, object]:
    symbol = _SYMBOLS[number % len(_SYMBOLS)]
    return {"color": INKS[number % len(INKS)], "symbol": symbol, "size": 7}


def _wrapped(place: str) -> str:
    return "<br>".join(map(as_text, wrap(place, 12, break_long_words=False)))
