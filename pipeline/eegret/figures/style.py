"""The look that all charts share."""

from typing import Any

BEFORE = "#a3abb5"
AFTER = "#14304d"
REJECTED = "#d6336c"
_AXIS: dict[str, Any] = {
    "gridcolor": "#eceff2",
    "zeroline": False,
    "zerolinecolor": BEFORE,
    "automargin": True,
    "ticklabelstandoff": 3,
    "title": {"standoff": 4},
}
STYLE: dict[str, Any] = {
    "template": "none",
    "title": {"x": 0, "xref": "paper", "font": {"size": 13}},
    "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#343a40"},
    "margin": {"l": 48, "r": 12, "t": 32, "b": 36},
    "showlegend": True,
    "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_LONGEST_NAME = 24


def titled_axis(title: str, **settings: object) -> dict[str, Any]:
    return _AXIS | {"title": _AXIS["title"] | {"text": title}} | settings


def short_name(name: str) -> str:
    """Without its middle, if it is too long for a legend or a tick."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"
