"""Grand means in colour: scalp maps and time-frequency planes, with one scale for all panels."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from eegret.arrays import FloatArray
from eegret.figures.markup import as_text
from eegret.figures.style import AFTER
from eegret.figures.waves import axis, page
from eegret.numerics.sphere import flatten, unflatten
from eegret.numerics.splines import spline_fit, spline_kernel

_PIXELS = 64
_MOST_COLUMNS = 240
_HZ_TICKS = (0.2, 0.5, 1, 2, 4, 8, 13, 20, 30, 50, 100, 200)


class Colours(NamedTuple):
    title: str
    """With the unit."""
    signed: bool
    """Whether zero is the middle of the scale."""

    def limits(self, values: FloatArray) -> tuple[float, float]:
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        reach = max(-low, high) or 1.0
        return (-reach, reach) if self.signed else (low, high if high > low else low + reach)

    @property
    def scale(self) -> str:
        """A name that both Plotly and Matplotlib know."""
        return "RdBu_r" if self.signed else "viridis"


class Head:
    """The scalp from above, as a circle of radius 1 with the nose up and the left on the left."""

    def __init__(self, directions: FloatArray) -> None:
        flat = flatten(directions)
        self._reach = 1.04 * max(1.0, float(np.hypot(*flat.T).max()))
        self.electrodes = flat / self._reach
        self.across = (np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1
        pixels = np.stack(np.meshgrid(self.across, self.across), axis=-1)
        self._inside = np.hypot(pixels[..., 0], pixels[..., 1]) <= 1
        # A supple spline passes through each electrode's value, and overshoots little beyond them.
        self._among = spline_kernel(directions, directions, stiffness=2)
        places = unflatten(pixels[self._inside] * self._reach)
        self._towards = spline_kernel(places, directions, stiffness=2)
        self._weights = spline_fit(self._among, self._towards, ridge=1e-7)

    def image(self, values: FloatArray) -> FloatArray:
        """Rows from the back of the head to the front, with NaN outside it."""
        image = np.full(self._inside.shape, np.nan)
        if (known := np.isfinite(values)).all():
            image[self._inside] = self._weights @ values
        elif known.any():
            among, towards = self._among[np.ix_(known, known)], self._towards[:, known]
            image[self._inside] = spline_fit(among, towards, ridge=1e-7) @ values[known]
        return image

    @staticmethod
    def outline() -> FloatArray:
        """The circle and the nose, shape (2, points)."""
        turn = np.linspace(np.pi / 2 + 0.15, 2.5 * np.pi + 0.15, 73)
        nose = [[np.sin(0.15), 0, -np.sin(0.15)], [np.cos(0.15), 1.16, np.cos(0.15)]]
        return np.hstack([[np.cos(turn), np.sin(turn)], [[np.nan]] * 2, nose])


def maps_figure(
    title: str, head: Head, names: list[str], maps: Mapping[str, FloatArray], colours: Colours
) -> go.Figure:
    """A head for each of `maps`, which have a value for each channel of `names`."""
    layout = _panels(title, list(maps), np.array(list(maps.values())), colours, 4, 210)
    traces = []
    for number, values in enumerate(maps.values()):
        x, y = _axes_of(number)
        hidden = {"visible": False, "constrain": "domain"}
        layout[x.replace("x", "xaxis")] = hidden | {"range": [-1.1, 1.1]}
        layout[y.replace("y", "yaxis")] = hidden | {"range": [-1.05, 1.2], "scaleanchor": x}
        image = {"x": head.across, "y": head.across, "z": head.image(values).astype(np.float32)}
        outline = dict(zip("xy", head.outline().astype(np.float32), strict=True))
        electrodes = dict(zip("xy", head.electrodes.T.astype(np.float32), strict=True))
        labels = [f"{as_text(name)}: {v:.3g}" for name, v in zip(names, values, strict=True)]
        dots = {"mode": "markers", "marker": {"size": 2.5, "color": "#000000"}, "text": labels}
        traces += [
            {"xaxis": x, "yaxis": y, "type": "scatter", "hoverinfo": "skip"} | trace
            for trace in (
                image | {"type": "heatmap", "coloraxis": "coloraxis", "zsmooth": "fast"},
                outline | {"mode": "lines", "line": {"color": AFTER, "width": 3}},
                electrodes | dots | {"hoverinfo": "text"},
            )
        ]
    return go.Figure(traces, layout)


def planes_figure(
    title: str,
    times_ms: FloatArray,
    frequencies_hz: FloatArray,
    margins_ms: FloatArray,
    planes: Mapping[str, FloatArray],
    colours: Colours,
) -> go.Figure:
    """Each of shape (frequencies, times). The edges' `margins_ms` are veiled, and set no colour."""
    step = -(-len(times_ms) // _MOST_COLUMNS)
    first, last = times_ms[[0, -1]]
    from_edge = np.minimum(times_ms - first, last - times_ms)
    is_sound = from_edge >= margins_ms[:, None]
    values = np.array([plane[is_sound] if is_sound.any() else plane for plane in planes.values()])
    layout = _panels(title, list(planes), values, colours, 2, 290)
    layout["grid"] |= {"xgap": 0.18, "ygap": 0.35}
    # Cells are even on this scale, where Plotly's own logarithmic axis would shift their edges.
    heights = np.log(frequencies_hz)
    edges = heights[[0, -1]].tolist()
    reach = np.minimum(margins_ms, (last - first) / 2)
    traces = []
    for number, plane in enumerate(planes.values()):
        x, y = _axes_of(number)
        y_title = "" if number % 2 else "Frequency (Hz)"
        ticks = {"tickvals": np.log(_HZ_TICKS), "ticktext": [f"{hz:g}" for hz in _HZ_TICKS]}
        layout[x.replace("x", "xaxis")] = axis("Time (ms)", range=[first, last], showgrid=False)
        layout[y.replace("y", "yaxis")] = axis(y_title, range=edges, showgrid=False) | ticks
        image: dict[str, Any] = {"x": times_ms[::step], "y": heights}
        image["z"] = plane[:, ::step].astype(np.float32)
        image |= {"type": "heatmap", "coloraxis": "coloraxis", "zsmooth": "fast"}
        traces.append(image | {"xaxis": x, "yaxis": y, "hoverinfo": "x+z"})
        for edge, inner in ((first, first + reach), (last, last - reach)):
            veil = {"x": [edge, *inner, edge], "y": [heights[0], *heights, heights[-1]]}
            look = {"fill": "toself", "fillcolor": "#ffffff", "opacity": 0.7, "line": {"width": 0}}
            place = {"xaxis": x, "yaxis": y, "type": "scatter", "mode": "lines"}
            traces.append(veil | look | place | {"hoverinfo": "skip"})
    return go.Figure(traces, layout)


def _panels(
    title: str, names: list[str], values: FloatArray, colours: Colours, across: int, row_px: int
) -> dict[str, Any]:
    n_rows = -(-len(names) // across)
    low, high = colours.limits(values)
    bar = {"title": {"text": as_text(colours.title), "side": "right"}, "thickness": 12}
    above = {"x": 0.5, "y": 1, "yanchor": "bottom", "showarrow": False}
    return page(
        title,
        grid={"rows": n_rows, "columns": min(across, len(names)), "pattern": "independent"},
        coloraxis={"colorscale": colours.scale, "cmin": low, "cmax": high, "colorbar": bar},
        annotations=[
            above | {"text": as_text(name), "xref": f"{x} domain", "yref": f"{y} domain"}
            for name, (x, y) in zip(names, map(_axes_of, range(len(names))), strict=True)
        ],
        margin={"l": 56, "r": 16, "t": 60, "b": 24},
        height=70 + row_px * n_rows,
        showlegend=False,
    )


def _axes_of(number: int) -> tuple[str, str]:
    suffix = str(number + 1) * bool(number)
    return f"x{suffix}", f"y{suffix}"
