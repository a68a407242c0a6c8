"""What was rejected in each recording, with groups, sites and recipes side by side."""

from collections.abc import Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

import numpy as np
import plotly.graph_objects as go

from eegret.exports.rejections import ALL, KINDS, Level
from eegret.figures.markup import as_text
from eegret.figures.plates import Plate
from eegret.figures.style import STYLE, short_name

_POINTS, _MEANS = "#14508c", "#e07b00"
_ROW_PX = 26
_GOLDEN = 0.618034


def rejection_plate(levels: Sequence[Level]) -> Plate:
    """A panel for each kind and a row for each level. A factor with one level is left out."""
    rows: list[str | Level] = []
    for factor, grouped in groupby(levels, key=lambda level: level.factor):
        own = list(grouped)
        if factor == ALL:
            rows += own
        elif len(own) > 1:
            rows += [factor.capitalize(), *own]
    placed = [(y, row) for y, row in enumerate(rows) if isinstance(row, Level)]
    kinds = [kind for kind in KINDS if any(level.percents[kind] for level in levels)]

    layout: dict[str, Any] = STYLE | {
        "title": STYLE["title"] | {"text": "What was rejected"},
        "height": 110 + _ROW_PX * max(len(rows), 3),
        "margin": STYLE["margin"] | {"t": 40, "b": 48},
        "hovermode": "closest",
        "yaxis": STYLE["yaxis"]
        | {
            "tickvals": list(range(len(rows))),
            "ticktext": [_label(row) for row in rows],
            "range": [len(rows) - 0.4, -0.6],
        },
    }
    traces = []
    for number, kind in enumerate(kinds):
        suffix = str(number + 1) * bool(number)
        top = max(1, *(value for level in levels for value in level.percents[kind].values()))
        layout[f"xaxis{suffix}"] = STYLE["xaxis"] | {
            "title": {"text": f"{kind.capitalize()} (%)", "standoff": 4},
            "domain": [(number + 0.04) / len(kinds), (number + 0.92) / len(kinds)],
            "range": [-0.06 * top, 1.08 * top],
            "anchor": "y",
            "nticks": 5,
        }
        shared = {"type": "scatter", "mode": "markers", "xaxis": f"x{suffix}"}
        traces += [
            shared | trace | {"legendgroup": trace["name"], "showlegend": not number}
            for trace in _traces(placed, kind)
        ]
    caption = (
        "The share that is rejected in each recording, and each row's mean. Cells are kept "
        "channels within kept epochs. Where groups differ here, cleaning may explain a difference "
        "in the results."
    )
    return Plate(go.Figure(traces, layout), caption)


def _traces(placed: Sequence[tuple[int, Level]], kind: str) -> list[dict[str, Any]]:
    filled = [(y, level.percents[kind]) for y, level in placed if level.percents[kind]]
    # Equal shares are common, so each point has a height of its own within its row.
    heights = [y + 0.6 * ((0.5 + _GOLDEN * np.arange(len(p))) % 1 - 0.5) for y, p in filled]
    points = {
        "name": "Recording",
        "x": np.array([value for _, percents in filled for value in percents.values()]),
        "y": np.concatenate(heights),
        "text": np.array([as_text(name) for _, percents in filled for name in percents]),
        "marker": {"color": _POINTS, "size": 5, "opacity": 0.6},
        "hovertemplate": "%{text}: %{x:.1f}%<extra></extra>",
    }
    means = {
        "name": "Mean",
        "x": [fmean(percents.values()) for _, percents in filled],
        "y": [y for y, _ in filled],
        "marker": {"symbol": "line-ns", "size": 13, "line": {"color": _MEANS, "width": 2.5}},
        "hovertemplate": "Mean: %{x:.1f}%<extra></extra>",
    }
    return [points, means]


def _label(row: str | Level) -> str:
    if isinstance(row, str):
        return f"<b>{row}</b>"
    n = len(row.percents["channels"])
    if row.factor == ALL:
        return f"<b>All</b> ({n})"
    return f"{as_text(short_name(row.name or 'None'))} ({n})"
