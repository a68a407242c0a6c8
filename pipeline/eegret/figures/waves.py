"""Grand means as curves: ERPs, GFP, band power and spectra."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from eegret.arrays import FloatArray
from eegret.figures.markup import as_text
from eegret.figures.style import AFTER, BEFORE, STYLE

INKS = ("#14508c", "#e07b00", "#0b7f6c", "#d6336c", "#7338c2", "#8c6d31", "#17a2b8", "#343a40")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MOST_POINTS = 1200


class Wave(NamedTuple):
    name: str
    values: FloatArray
    ink: str
    error: FloatArray | None = None
    """Drawn as a band on both sides."""
    dash: str = "solid"


class Axis(NamedTuple):
    title: str
    """With the unit."""
    values: FloatArray
    is_time: bool = True


def axis(title: str, **settings: Any) -> dict[str, Any]:
    line = {"showline": True, "linecolor": BEFORE, "ticks": "outside", "tickcolor": BEFORE}
    titled = {"title": {"text": as_text(title), "standoff": 6}}
    return {**STYLE["yaxis"], **line, **titled, **settings}


def page(title: str, **settings: Any) -> dict[str, Any]:
    """A layout with the legend at the side, where names of any number leave the title alone."""
    own = {
        "title": STYLE["title"] | {"text": as_text(title)},
        "legend": {"x": 1.02, "y": 1, "xanchor": "left", "yanchor": "top", "tracegroupgap": 0},
        "margin": {"l": 56, "r": 16, "t": 40, "b": 44},
        "height": 340,
    }
    return STYLE | own | settings


def ink_and_dash(number: int) -> tuple[str, str]:
    return INKS[number % len(INKS)], DASHES[number // len(INKS) % len(DASHES)]


def waves_figure(
    title: str,
    x: Axis,
    y_title: str,
    waves: Sequence[Wave],
    windows: Sequence[tuple[str, float, float]] = (),
) -> go.Figure:
    """`windows` are shaded, each with its name, start and end."""
    step = -(-len(x.values) // _MOST_POINTS)
    bands, lines = [], []
    for number, wave in enumerate(waves):
        shared = {"type": "scatter", "mode": "lines", "legendgroup": str(number)}
        along, values = x.values[::step].astype(np.float32), wave.values[::step].astype(np.float32)
        look = {"color": wave.ink, "width": 1.8, "dash": wave.dash}
        lines.append(shared | {"x": along, "y": values, "name": as_text(wave.name), "line": look})
        if wave.error is not None and (known := np.isfinite(wave.error[::step])).any():
            error = wave.error[::step].astype(np.float32)
            outline = {
                "x": np.concatenate([along[known], along[known][::-1]]),
                "y": np.concatenate([(values + error)[known], (values - error)[known][::-1]]),
                "fill": "toself",
                "fillcolor": wave.ink,
                "opacity": 0.2,
                "line": {"width": 0},
            }
            bands.append(shared | outline | {"showlegend": False, "hoverinfo": "skip"})
    layout = page(
        title,
        xaxis=axis(x.title, zeroline=True, showgrid=False, range=x.values[[0, -1]].tolist()),
        yaxis=axis(y_title, zeroline=x.is_time, hoverformat=".3~f"),
        hovermode="x unified",
        shapes=[_shade(start, end) for _, start, end in windows],
        annotations=[_named(name, start, n) for n, (name, start, _) in enumerate(windows)],
    )
    return go.Figure([*bands, *lines], layout)


def butterfly_figure(
    title: str, x: Axis, y_title: str, channels: dict[str, FloatArray], gfp: FloatArray
) -> go.Figure:
    step = -(-len(x.values) * len(channels) // (32 * _MOST_POINTS))
    step = min(step, -(-len(x.values) // 250))
    spacing = step * (x.values[-1] - x.values[0]) / max(1, len(x.values) - 1)
    shared = {"type": "scatter", "mode": "lines", "x0": x.values[0], "dx": spacing}
    lines = [
        shared
        | {"y": values[::step].astype(np.float32), "name": as_text(name), "showlegend": False}
        | {"line": {"color": "#8fb3d1", "width": 0.8}}
        for name, values in channels.items()
    ]
    bold = {"name": "Their GFP", "line": {"color": AFTER, "width": 2.2}}
    layout = page(
        title,
        xaxis=axis(x.title, zeroline=True, showgrid=False),
        yaxis=axis(y_title, zeroline=True, hoverformat=".3~f"),
        hovermode="closest",
    )
    return go.Figure([*lines, shared | bold | {"y": gfp[::step].astype(np.float32)}], layout)


def _shade(start: float, end: float) -> dict[str, Any]:
    """A window of one sample is a line."""
    place = {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper"}
    line = {"width": int(start == end), "color": AFTER}
    opacity = 0.5 if start == end else 0.15
    return place | {"fillcolor": BEFORE, "opacity": opacity, "line": line, "layer": "below"}


def _named(name: str, start: float, line: int) -> dict[str, Any]:
    """Beside its window, since the wave's peak is within it."""
    place = {"x": start, "xanchor": "right", "y": 1, "yref": "paper", "yanchor": "top"}
    return place | {
        "yshift": -13 * line,
        "text": as_text(name),
        "showarrow": False,
        "font": {"size": 10},
    }
