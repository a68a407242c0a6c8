"""Two cleanings in one chart."""

from collections.abc import Mapping

import plotly.graph_objects as go

from eegret.comparing.quality import PairedFigure, Pairs
from eegret.figures.markup import as_text
from eegret.figures.style import BEFORE, STYLE
from eegret.figures.summary import summary_figures
from eegret.measures.results import Measures

# Blue and orange stay apart without colour vision. The traces in the browser use the same.
_A, _B = "#14508c", "#e07b00"
_NAMES = {"spectrum": "Spectrum", "gfp": "GFP", "erp": "ERP"}


def comparison_figures(a: Measures, b: Measures) -> dict[str, go.Figure]:
    """Each summary chart with both results in it, or one for each run where they are unlike."""
    in_a, in_b = summary_figures(a), summary_figures(b)
    figures = {}
    for key, name in _NAMES.items():
        one, other = in_a.get(key), in_b.get(key)
        if one:
            one.data[1].update(name="A", line_color=_A)
        if other:
            other.data[1].update(name="B", line_color=_B)
        # The title names what is plotted, such as the ERP's channel.
        if one and other and one.layout.title.text == other.layout.title.text:
            one.data[0].update(name="Before A")
            figures[name] = one.add_trace(other.data[1])
        else:
            apart = ((f"{name} A", one), (f"{name} B", other))
            figures |= {label: figure for label, figure in apart if figure}
    return figures


def paired_figure(summary: PairedFigure, pairs: Pairs, labels: Mapping[str, str]) -> go.Figure:
    """Each recording's two values, joined by a line. A point's `customdata` is its key."""
    scale = 100 if summary.unit == "%" else 1
    ids = list(pairs)
    in_a, in_b = ([scale * pairs[key][side] for key in ids] for side in (0, 1))
    x = list(range(len(ids)))
    figure = go.Figure(layout=STYLE).add_scatter(
        x=[at for n in x for at in (n, n, None)],
        y=[value for pair in zip(in_a, in_b, strict=True) for value in (*pair, None)],
        mode="lines",
        line={"color": BEFORE, "width": 1.5},
        hoverinfo="skip",
        showlegend=False,
    )
    size = 10 if len(ids) <= 60 else 6
    names = [as_text(labels[key]) for key in ids]
    for name, y, ink, symbol in (("A", in_a, _A, "circle-open"), ("B", in_b, _B, "diamond")):
        figure.add_scatter(
            x=x,
            y=y,
            name=name,
            customdata=ids,
            text=names,
            mode="markers",
            marker={"color": ink, "symbol": symbol, "size": size + 3 * (name == "A")},
            marker_line={"color": ink, "width": 2 * (name == "A")},
            hovertemplate=f"%{{text}}, {name}: %{{y:.3~f}} {as_text(summary.unit)}<extra></extra>",
        )
    named = x[:: -(-len(x) // 40)]
    figure.update_layout(title_text=f"{as_text(summary.label)} after cleaning", hovermode="closest")
    figure.update_xaxes(
        tickvals=named, ticktext=[names[n] for n in named], range=[-0.5, len(x) - 0.5]
    )
    return figure.update_yaxes(title_text=as_text(summary.unit), rangemode="tozero")
