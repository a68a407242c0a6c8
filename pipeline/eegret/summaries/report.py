"""`report.html` of a summary: the whole study, in a page that needs nothing else."""

from base64 import b64encode
from pathlib import Path

from eegret.exports.pages import chart_html, page_environment
from eegret.exports.sheets import Cell
from eegret.summaries.documents import ABSENCES, Preview, SummaryDocument


def render_summary(document: SummaryDocument, folder: Path) -> str:
    """`folder` holds the document's files."""
    environment = page_environment(Path(__file__).parent)
    environment.filters |= {
        "chart": lambda chart: chart_html(chart.figure, chart.name),
        "cell": _cell,
        "size": _size,
        "filled": _filled,
        "inlined": lambda path: b64encode((folder / path).read_bytes()).decode(),
    }
    return environment.get_template("study.html").render(
        document=document, absences=ABSENCES, has_charts=document.rejection is not None
    )


def _filled(table: Preview) -> list[int]:
    """The columns that hold anything."""
    return [n for n in range(len(table.columns)) if any(r[n] is not None for r in table.rows)]


def _cell(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:{'.0f' if abs(value) >= 1000 else '.4g'}}".replace("-", "−", value < 0)
    return "–" if value is None else str(value)


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e6:.1f} MB" if n_bytes >= 1e6 else f"{max(1, n_bytes / 1e3):.0f} kB"
