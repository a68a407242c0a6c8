"""What the reports share: `page.html`, with its style and its charts that can be saved."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs


def page_environment(templates: Path) -> Environment:
    """For the templates in this folder, which extend `page.html`."""
    environment = Environment(
        loader=FileSystemLoader([templates, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "plotly_js": get_plotlyjs,
        "page_js": _page_js(),
        "policy": _policy,
        "has_charts": True,
    }
    return environment


def _page_js() -> str:
    return Path(__file__).with_name("page.js").read_text(encoding="utf-8")


@cache
def _policy(has_charts: bool) -> str:
    """Only the page's own scripts run, and it loads nothing, from wherever it is opened."""
    scripts = [_page_js(), get_plotlyjs()] if has_charts else [_page_js()]
    digests = (b64encode(sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; "
        "img-src data: blob:; base-uri 'none'; form-action 'none'"
    )


def chart_html(figure: dict[str, Any], name: str = "") -> str:
    """The page draws it once it is unfolded. Its files are called `name`, or else as its title."""
    height = figure["layout"].get("height") or 300
    # Plotly escapes `<`, so no label ends the script.
    return (
        f'<div class="chart" data-name="{escape(name)}">'
        f'<div class="plot" style="height: {height}px">'
        f'<script type="application/json">{to_json_plotly(figure)}</script></div></div>'
    )
