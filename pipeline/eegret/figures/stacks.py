"""Traces stacked one below the other."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from eegret.arrays import FloatArray
from eegret.figures.markup import as_text
from eegret.figures.style import REJECTED, STYLE

_SPACINGS = np.outer(10.0 ** np.arange(6), [1, 1.5, 2, 3, 5, 7.5]).ravel()


class Layer(NamedTuple):
    name: str
    signal: FloatArray
    """Rows by points."""
    ink: str


def spacing_for(signal: FloatArray) -> float:
    """A round distance between rows at which typical ones just keep apart."""
    wanted = 6 * np.median(signal.std(axis=-1))
    return float(_SPACINGS[np.abs(_SPACINGS - wanted).argmin()])


def stack_figure(
    layers: Sequence[Layer],
    names: Sequence[str],
    *,
    title: str,
    window_s: tuple[float, float],
    spacing: float,
    rejected_rows: Iterable[str] = (),
    rejected_s: Iterable[tuple[float, float]] = (),
) -> go.Figure:
    """Each row about its own median. Rejected rows have a cross, and rejected time is shaded."""
    first, last = window_s
    crossed = set(rejected_rows)
    lines = [
        {
            "type": "scatter",
            "x0": first,
            "dx": (last - first) / len(row),
            "y": (row - np.median(row) - number * spacing).astype(np.float32),
            "name": as_text(layer.name),
            "legendgroup": layer.name,
            "showlegend": number == 0 and len(layers) > 1,
            "mode": "lines",
            "hoverinfo": "skip",
            "line": {
                "color": REJECTED if len(layers) == 1 and names[number] in crossed else layer.ink,
                "width": 0.9,
            },
        }
        for layer in layers
        for number, row in enumerate(layer.signal)
    ]
    shades = [
        {
            "type": "rect",
            "x0": max(start, first),
            "x1": min(stop, last),
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": "rgba(214, 51, 108, 0.1)",
            "line": {"width": 0},
            "label": {"text": "rejected", "textposition": "top center"}
            if min(stop, last) - max(start, first) > (last - first) / 10
            else {},
        }
        for start, stop in rejected_s
        if start < last and stop > first
    ]
    figure = go.Figure(lines, layout=STYLE)
    figure.update_layout(title_text=as_text(title), height=110 + 17 * len(names), shapes=shades)
    figure.update_xaxes(title_text="Time (s)", range=window_s)
    return figure.update_yaxes(
        tickvals=[-number * spacing for number in range(len(names))],
        ticktext=[f"{'✕ ' * (name in crossed)}{as_text(name)}" for name in names],
        range=[-len(names) * spacing, 2 * spacing],
        showgrid=False,
    )
