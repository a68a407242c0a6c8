"""The curve of a sweep, and the bars of a ranking."""

import math

import plotly.graph_objects as go

from eegret.figures.markup import as_text
from eegret.figures.style import AFTER, BEFORE, STYLE
from eegret.tuning.results import Ranking, Sweep

_BLUE, _ORANGE, _GREEN, _GREY = "#2f7dc4", "#e07b00", "#1e7036", "#5c636b"
_LEGEND = {"x": 0, "xanchor": "left", "y": 1.07, "traceorder": "normal"}
_WIDE = 8
"""Values that span more than this factor get a logarithmic axis."""
_ROOM = 5
"""Bars end at this many times the least loss, or at 100%, so that one failure hides no order."""


def sweep_figure(sweep: Sweep) -> go.Figure:
    knob, points = sweep.knob, sweep.points
    x = [point.value for point in points]
    figure = go.Figure(layout=STYLE)
    for number in range(sweep.plantings):
        figure.add_scatter(
            x=x,
            y=[None if p.error else _or_none(p.distances[number]) for p in points],
            name="Distance in each planting",
            legendgroup="plantings",
            legendrank=2000,
            showlegend=number == 0,
            mode="lines",
            line={"color": "#d0d5db", "width": 1},
            hoverinfo="skip",
        )
    curves = [
        ("Planted, found", [p.all_found.value for p in points], _BLUE, "solid", "circle"),
        ("False alarms", [p.all_false_alarms.value for p in points], _ORANGE, "solid", "square"),
        ("Rejected with nothing planted", [p.own.value for p in points], _GREY, "dot", "x-thin"),
        ("Distance from perfect", [p.distance for p in points], AFTER, "solid", "diamond"),
    ]
    for name, y, ink, dash, symbol in curves:
        figure.add_scatter(
            x=x,
            y=list(map(_or_none, y)),
            name=name,
            mode="lines+markers",
            line={"color": ink, "dash": dash, "width": 3 if ink == AFTER else 1.5},
            marker={"symbol": symbol, "size": 7},
            hovertemplate="%{y:.1%}",
        )
    is_log = x[0] > 0 and x[-1] > _WIDE * x[0]
    marks = {knob.current: ("now", _GREY)}
    marks[sweep.best] = ("now, and best" if sweep.best == knob.current else "best", _GREEN)
    for value, (text, ink) in marks.items():
        if value is not None:
            line = {"color": ink, "width": 1.5, "dash": "dash"}
            figure.add_shape(type="line", x0=value, x1=value, y0=0, y1=1, yref="paper", line=line)
            # Plotly places an annotation, unlike a shape, by the logarithm.
            at = math.log10(value) if is_log else value
            place = {"x": at, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
            figure.add_annotation(text=f"<b>{text}</b>", font_color=ink, **place)
    figure.update_layout(height=360, hovermode="x unified", legend=_LEGEND, margin_t=56)
    figure.update_xaxes(
        title_text=as_text(knob.label + (f" ({knob.unit})" if knob.unit else "")),
        type="log" if is_log else "linear",
        tickvals=x[:: -(-len(x) // 15)],
        tickformat="~g",
    )
    return figure.update_yaxes(tickformat=".0%", range=[-0.03, 1.05])


def ranking_figure(ranking: Ranking) -> go.Figure:
    scored = [one for one in ranking.standings if not one.error]
    places = list(range(len(scored)))
    figure = go.Figure(layout=STYLE)
    parts = [
        ("Artefact left", [one.artefact_left for one in scored], _ORANGE),
        ("Signal changed", [one.signal_changed for one in scored], _BLUE),
        ("Good epochs lost", [one.good_epochs_lost for one in scored], BEFORE),
    ]
    for name, x, ink in parts:
        hover = f"{name}: %{{x:.1%}}<extra></extra>"
        figure.add_bar(
            x=x, y=places, name=name, orientation="h", marker_color=ink, hovertemplate=hover
        )
    figure.add_scatter(
        x=[loss for one in scored for loss in one.losses],
        y=[place for place, one in enumerate(scored) for _ in one.losses],
        name="Loss in each planting",
        mode="markers",
        marker={"color": "white", "size": 7, "line": {"color": AFTER, "width": 1.5}},
        hovertemplate="%{x:.1%}<extra></extra>",
    )
    worst = max((max(one.losses) for one in scored), default=1)
    end = 1.05 * min(worst, max(1, _ROOM * scored[0].loss if scored else 1))
    for place, one in enumerate(scored):
        if one.loss > end:
            where = {"x": end, "y": place, "xanchor": "right", "showarrow": False}
            figure.add_annotation(text=f"to {one.loss:,.0%} →", bgcolor="white", **where)
    legend = _LEGEND | {"y": 1}
    figure.update_layout(height=100 + 26 * len(scored), barmode="stack", legend=legend, bargap=0.3)
    figure.update_xaxes(title_text="Loss (less is better)", tickformat=".0%", range=[0, end])
    names = [as_text(one.recipe) for one in scored]
    return figure.update_yaxes(
        tickvals=places, ticktext=names, range=[len(scored) - 0.5, -0.5], showgrid=False
    )


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
