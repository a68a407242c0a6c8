"""The channel statistics of a run's peeks (Cowley et al. 2017)."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.stats import norm

from eegret.figures.markup import as_text
from eegret.figures.peeks import stage_title
from eegret.figures.plates import Plate
from eegret.figures.style import AFTER, BEFORE, REJECTED, STYLE
from eegret.peeks import ChannelStatistics, Peek
from eegret.values import Value

_LABELS = {
    "range": "Range (µV)",
    "mean": "Mean (µV)",
    "median": "Median (µV)",
    "sd": "SD (µV)",
    "skewness": "Skewness",
    "kurtosis": "Excess kurtosis",
    "low_quantile": "2.5% quantile (µV)",
    "high_quantile": "97.5% quantile (µV)",
    "trimmed_mean": "Trimmed mean (µV)",
    "trimmed_sd": "Trimmed SD (µV)",
}
_COLUMNS = 5
_TRIMMED = "#e07b00"


class StatisticsTable(Value):
    title: str
    columns: list[str]
    rows: list[list[str]]


def statistics_table(peek: Peek) -> StatisticsTable:
    def row(one: ChannelStatistics) -> list[str]:
        values = (getattr(one, name) for name in _LABELS)
        return [
            f"{one.channel}{' ✕' * (one.channel in peek.rejected)}",
            *("–" if value is None else f"{value:z.2f}".replace("-", "−") for value in values),
            {True: "yes", False: "no", None: "–"}[one.is_normal],
        ]

    return StatisticsTable(
        title=stage_title(peek),
        columns=["Channel", *_LABELS.values(), "Normal (KS test)"],
        rows=[row(one) for one in peek.statistics],
    )


def most_changed_channel(peeks: Sequence[Peek]) -> str:
    """The one whose SD changed most from the first peek to the last."""
    first = {one.channel: one.sd for one in peeks[0].statistics}
    return max(peeks[-1].statistics, key=lambda one: abs(one.sd - first[one.channel])).channel


def stages_plate(peeks: Sequence[Peek]) -> Plate:
    """Each statistic across channels, from stage to stage."""
    figure = _grid(list(_LABELS.values()), _COLUMNS, row_px=190)
    stages = [as_text(peek.stage) for peek in peeks]
    for number, name in enumerate(_LABELS):
        values = np.array([[getattr(one, name) for one in p.statistics] for p in peeks], float)
        low, high = np.nanpercentile(values, [5, 95], axis=1)
        place = {"row": number // _COLUMNS + 1, "col": number % _COLUMNS + 1}
        figure.add_scatter(
            x=[at for stage in stages for at in (stage, stage, None)],
            y=[value for pair in zip(low, high, strict=True) for value in (*pair, None)],
            mode="lines",
            line={"color": BEFORE, "width": 5},
            hovertemplate="%{y:.2f}<extra></extra>",
            **place,
        )
        figure.add_scatter(
            x=stages,
            y=np.nanmean(values, axis=1),
            mode="markers",
            marker={"color": AFTER, "size": 7},
            hovertemplate="Mean %{y:.2f}<extra></extra>",
            **place,
        )
    figure.update_xaxes(type="category", tickangle=-35).update_layout(showlegend=False)
    return Plate(
        figure,
        "The mean across channels (dot) and their 5th to 95th percentiles (bar), as recorded and "
        "after each stage.",
    )


def histogram_plate(peeks: Sequence[Peek], channel: str) -> Plate:
    """One channel's amplitudes after each stage."""
    columns = min(len(peeks), _COLUMNS)
    figure = _grid([as_text(stage_title(peek)) for peek in peeks], columns, row_px=200)
    for number, peek in enumerate(peeks):
        one = next(one for one in peek.statistics if one.channel == channel)
        for trace in _histogram(one):
            trace.update(legendgroup=trace.name, showlegend=number == len(peeks) - 1)
            figure.add_trace(trace, row=number // columns + 1, col=number % columns + 1)
    figure.update_layout(
        bargap=0, legend={"x": 0, "xanchor": "left", "y": 0, "yref": "container"}, margin_b=60
    )
    return Plate(
        figure.update_xaxes(ticksuffix=" µV", showticksuffix="last").update_yaxes(visible=False),
        f"The amplitudes of {channel}, each on its own scale. The trimmed SD is that of the "
        "values between the quantiles.",
    )


def _histogram(one: ChannelStatistics) -> list[go.Bar | go.Scatter]:
    edges = np.linspace(*one.histogram_limits, len(one.histogram) + 1)
    x, top = np.linspace(*one.histogram_limits, 200), max(one.histogram, default=0)
    curves = [
        ("Normal, full SD", one.mean, one.sd, AFTER),
        ("Normal, trimmed SD", one.trimmed_mean, one.trimmed_sd, _TRIMMED),
    ]
    marks = [
        ("Mean", [one.mean], "solid"),
        ("2.5% and 97.5% quantiles", [one.low_quantile, one.high_quantile], "dot"),
    ]
    return [
        go.Bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=one.histogram,
            name="Density",
            marker={"color": "#c9d0d8", "line": {"width": 0}},
            hoverinfo="skip",
        ),
        *(
            go.Scatter(
                x=x.astype(np.float32),
                y=norm.pdf(x, mean, sd).astype(np.float32),
                name=name,
                mode="lines",
                line={"color": ink, "width": 1.3},
                hoverinfo="skip",
            )
            for name, mean, sd, ink in curves
            if sd > 0
        ),
        *(
            go.Scatter(
                x=[value for at in places for value in (at, at, None)],
                y=[0, top, None] * len(places),
                name=name,
                mode="lines",
                line={"color": REJECTED, "width": 1.2, "dash": dash},
                hovertemplate="%{x:.2f} µV<extra></extra>",
            )
            for name, places, dash in marks
        ),
    ]


def _grid(titles: Sequence[str], columns: int, *, row_px: int) -> go.Figure:
    n_rows = -(-len(titles) // columns)
    figure = make_subplots(
        n_rows,
        columns,
        subplot_titles=titles,
        horizontal_spacing=0.045,
        vertical_spacing=0.46 / n_rows,
    )
    figure.update_layout(STYLE, height=70 + row_px * n_rows).update_annotations(font_size=12)
    return figure.update_xaxes(STYLE["xaxis"]).update_yaxes(STYLE["yaxis"])
