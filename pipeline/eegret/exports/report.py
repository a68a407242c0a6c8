"""`report.html`: one recording's cleaning, in a page that needs nothing else."""

from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from eegret.cleaning import Cleaned
from eegret.decisions import MACHINE
from eegret.exports.decisions import About
from eegret.figures.signals import overview_figure, traces_figure
from eegret.figures.summary import summary_figures
from eegret.measures.results import Measures
from eegret.viewing import component_maps

_N_KEPT_COMPONENTS = 16


def render_report(
    cleaned: Cleaned, measures: Measures, *, title: str | None, about: About | None = None
) -> str:
    """With no `title`, the page shows its folder's name, and so holds no file's name itself."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"quantity": _quantity, "plot": _plot}
    notable = [d for d in cleaned.decisions if d.verdict == "reject" or d.by != MACHINE]
    components = {d.target: d for d in cleaned.decisions if d.kind == "component"}
    maps = [(component, components[component.target]) for component in component_maps(cleaned.run)]
    return environment.get_template("report.html").render(
        title=title,
        about=about.model_dump(exclude_none=True) if about else {},
        run=cleaned.run,
        measures=measures,
        notable=notable,
        overridden=any(decision.by != MACHINE for decision in notable),
        removed=[pair for pair in maps if pair[1].verdict == "reject"],
        largest=[pair for pair in maps if pair[1].verdict == "keep"][:_N_KEPT_COMPONENTS],
        summaries=summary_figures(measures),
        overview=overview_figure(cleaned),
        traces=traces_figure(cleaned),
        plotly_js=get_plotlyjs(),
    )


def _quantity(value: float | None, unit: str = "") -> str:
    if value is None:
        return "–"
    if unit == "%":
        return f"{100 * value:.1f}%"
    return f"{value:{'.0f' if abs(value) >= 100 else '.3g'}} {unit}".strip()


def _plot(figure: go.Figure) -> str:
    """Plotly escapes `<` in its JSON, so no label can close the script."""
    return str(
        figure.to_html(
            full_html=False,
            include_plotlyjs=False,
            default_height=f"{figure.layout.height or 300}px",
            config={"displaylogo": False, "responsive": True, "showSendToCloud": False},
        )
    )
