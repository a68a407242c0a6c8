"""The small plots that steps leave in the log."""

from itertools import cycle

import plotly.graph_objects as go

from eegret.figures.markup import as_text
from eegret.figures.plates import Plate
from eegret.figures.style import AFTER, BEFORE, STYLE
from eegret.logs import Sketch

_INKS = (AFTER, "#e07b00", "#0b7f6c", "#7338c2", "#d6336c")
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x")


def sketch_plate(sketch: Sketch) -> Plate:
    figure = go.Figure(layout=STYLE)
    looks = cycle(zip(_INKS, _SYMBOLS, strict=True))
    for series in sketch.series:
        ink, symbol = (BEFORE, "circle") if series.name.casefold() == "before" else next(looks)
        figure.add_scatter(
            x=series.x,
            y=series.y,
            name=as_text(series.name),
            mode="lines" if series.style == "line" else "markers",
            line={"color": ink, "width": 1.5},
            marker={"color": ink, "symbol": symbol, "size": 4},
        )
    figure.update_layout(
        title_text=as_text(sketch.title),
        height=250,
        showlegend=len(sketch.series) > 1,
        legend={"x": 0, "xanchor": "left", "y": 0, "yref": "container", "yanchor": "bottom"},
    )
    figure.update_xaxes(title_text=as_text(sketch.x_label))
    return Plate(figure.update_yaxes(title_text=as_text(sketch.y_label)), sketch.caption)
