"""A figure with the words that tell how to read it."""

from typing import NamedTuple

import plotly.graph_objects as go


class Plate(NamedTuple):
    figure: go.Figure
    caption: str
    """Plain text."""
