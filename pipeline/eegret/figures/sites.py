"""A study's sites side by side. A point's `customdata` is its recording's key.

Traces hold arrays, since Plotly would check and copy a list item by item.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from eegret.arrays import FloatArray, IntArray
from eegret.figures.markup import as_text
from eegret.figures.plates import Plate
from eegret.figures.style import AFTER, BEFORE, REJECTED, STYLE, short_name, titled_axis
from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import FREQUENCIES_HZ
from eegret.monitoring.flags import Flag
from eegret.monitoring.indicators import Indicator

_LOOKS = (
    ("#14508c", "circle"),
    ("#0b7f6c", "square"),
    ("#e07b00", "diamond"),
    ("#7338c2", "triangle-up"),
    (AFTER, "x"),
)
_GREY = (BEFORE, "circle")
_MOST_POINTS = 1200
_CROWD = 150
_ALWAYS_DRAWN = 5
_DEPTH_DB = 20
_Trace = dict[str, Any]


class _Group(NamedTuple):
    name: str
    sites: list[int]
    ink: str
    symbol: str


_STUDY = _Group("All sites", [-1], AFTER, "circle")


@dataclass(frozen=True)
class Scene:
    """What the charts of one task share."""

    cohort: Cohort
    flags: Sequence[Flag]
    site_names: Sequence[str]
    chosen: int | None
    """The site to pick out, if any."""
    keys: Sequence[str]
    codes: Sequence[str]
    uploaded: NDArray[np.datetime64] | None
    """Without it, recordings are placed by their order."""

    @cached_property
    def names(self) -> list[str]:
        """Of the sites, safe for Plotly and short enough for a legend."""
        return [as_text(short_name(name)) for name in self.site_names]

    @cached_property
    def sites(self) -> list[int]:
        """Those that have recordings."""
        return [site for site, rows in enumerate(self.cohort.rows) if len(rows)]

    @cached_property
    def groups(self) -> list[_Group]:
        """Few sites each have a colour. Of many, the flagged ones do. The grey rest comes first."""
        are_few = len(self.sites) <= len(_LOOKS)
        picked = self.sites if are_few else list(dict.fromkeys(f.site for f in self.flags))
        looks = dict(zip(picked, _LOOKS, strict=False))
        if self.chosen is not None:
            looks = {self.chosen: looks.get(self.chosen, _LOOKS[0])}
        groups = [_Group(self.names[site], [site], *look) for site, look in looks.items()]
        if rest := [site for site in self.sites if site not in looks]:
            groups.insert(0, _Group("Other sites" if looks else "Sites", rest, *_GREY))
        return groups


class IndicatorCharts:
    """One indicator, by site and over time."""

    def __init__(self, scene: Scene, indicator: Indicator) -> None:
        self._scene, self._indicator = scene, indicator
        self._values = scene.cohort.values(indicator)
        self._measured = scene.cohort.measured(indicator)
        self._is_drawn, self._is_flagged = np.zeros((2, len(self._values)), dtype=bool)
        badness, quota = indicator.badness(self._values), _MOST_POINTS // len(scene.sites)
        for site, rows in enumerate(self._measured):
            most = _MOST_POINTS if site == scene.chosen else quota
            self._is_drawn[_thinned(rows, badness[rows], most)] = True
        for flag in scene.flags:
            if flag.indicator == indicator.name and scene.chosen in (None, flag.site):
                self._is_flagged[flag.rows] = True
        self._is_drawn |= self._is_flagged
        self._is_crowded = self._is_drawn.sum() > _CROWD

    def distribution(self) -> Plate:
        scene, x = self._scene, np.zeros(len(self._values))
        boxes = [(scene.names[site], self._measured[site]) for site in scene.sites]
        for place, (_, rows) in enumerate(boxes):
            x[rows] = place + 0.56 * ((np.arange(len(rows)) + 0.5) / max(1, len(rows)) - 0.5)
        if len(boxes) > 1:
            boxes.append(("All sites", np.concatenate(self._measured)))
        filled = [place for place, (_, rows) in enumerate(boxes) if len(rows)]
        parts = [np.percentile(self._values[boxes[at][1]], [5, 25, 50, 75, 95]) for at in filled]
        names = ("lowerfence", "q1", "median", "q3", "upperfence")
        box = dict(zip(names, np.transpose(parts).tolist(), strict=True)) | {
            "type": "box",
            "x": filled,
            "width": 0.7,
            "line": {"color": BEFORE, "width": 1.5},
            "fillcolor": "#eceff2",
            "hoverinfo": "skip",
        }
        if self._is_crowded:  # The points would bury the boxes.
            box |= {"zorder": 1, "fillcolor": "rgba(0,0,0,0)", "line": {"color": AFTER, "width": 1}}
        ticks = {"tickvals": list(range(len(boxes))), "ticktext": [name for name, _ in boxes]}
        x_axis = titled_axis("Site", showgrid=False, range=[-0.6, len(boxes) - 0.4], **ticks)
        return Plate(
            self._figure([box, *self._points(x)], "by site", x_axis, showlegend=False),
            "Boxes give the median, the quartiles, and the 5th and 95th percentiles. "
            f"Later recordings lie further right.{self._thinning}",
        )

    def course(self) -> Plate:
        scene = self._scene
        x: NDArray[Any] = np.arange(1, len(self._values) + 1)
        x_axis = titled_axis("Order of upload", tickformat=",d", dtick=1 if len(x) < 12 else None)
        if scene.uploaded is not None:
            x, x_axis = scene.uploaded, titled_axis("Uploaded (date, UTC)", type="date")
        lines = []
        for group in scene.groups:
            if len(rows := self._rows(group)) >= 3:
                width = min(max(3, len(rows) // 8 | 1), 101)
                window = pd.Series(self._values[rows]).rolling(width, min_periods=1, center=True)
                smooth = window.median().to_numpy()
                drawn = self._is_drawn[rows]
                line = _line(group, x[rows[drawn]], smooth[drawn])
                lines.append(line | {"showlegend": False, "hoverinfo": "skip"})
        return Plate(
            self._figure([*lines, *self._points(x)], "over time", x_axis),
            f"Lines are running medians. Click a point to open its recording.{self._thinning}",
        )

    @property
    def _thinning(self) -> str:
        drawn, total = int(self._is_drawn.sum()), sum(map(len, self._measured))
        if drawn == total:
            return ""
        return (
            f" Of {total:,} recordings, {drawn:,} are drawn: the flagged, each site’s latest and "
            "worst, and an even sample. All count."
        )

    def _rows(self, group: _Group) -> IntArray:
        return np.sort(np.concatenate([self._measured[site] for site in group.sites]))

    def _points(self, x: NDArray[Any]) -> Iterator[_Trace]:
        scene, unit = self._scene, self._indicator.unit
        size = 4 if self._is_crowded else 8

        def trace(name: str, rows: IntArray, marker: _Trace) -> _Trace:
            rows = rows[self._is_drawn[rows]]
            labels = [f"{scene.codes[r]}, {scene.names[scene.cohort.site[r]]}" for r in rows]
            return {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "legendgroup": name,
                "x": x[rows],
                "y": self._values[rows],
                "customdata": np.array([scene.keys[row] for row in rows], dtype=object),
                "text": np.array(labels, dtype=object),
                "marker": marker,
                "hovertemplate": f"%{{text}}: %{{y:.2~f}} {unit}<extra></extra>",
            }

        for group in scene.groups:
            marker = {"color": group.ink, "symbol": group.symbol, "size": size}
            yield trace(group.name, self._rows(group), marker)
        if self._is_flagged.any():
            ring = {
                "color": REJECTED,
                "symbol": "circle-open",
                "size": 2 * size,
                "line": {"width": 1.2},
            }
            yield trace("Flagged", np.flatnonzero(self._is_flagged), ring)

    def _figure(self, traces: list[_Trace], how: str, x_axis: _Trace, **more: object) -> go.Figure:
        one = self._indicator
        mode = "tozero" if one.unit in ("%", "µV") and one.worse != "lower" else "normal"
        y_axis = titled_axis(f"{one.label} ({one.unit})", rangemode=mode)
        layout = _layout(f"{one.title}, {how}", x_axis, y_axis) | more
        # The names of many sites stand upright under their boxes.
        return go.Figure(traces, layout | {"height": 340 if len(self._scene.sites) < 8 else 440})


def spectra_plates(scene: Scene) -> list[Plate]:
    """The mean spectra of each site and of the study, as recorded and after cleaning."""
    stages = {"as recorded": "before", "after cleaning": "after"}
    means = {title: _means(scene.cohort, stage) for title, stage in stages.items()}
    # A filter's stop band would press all that matters into a sliver.
    floor = float(np.nanmin(means["as recorded"])) - _DEPTH_DB
    x_axis = titled_axis("Frequency (Hz)", range=[0, FREQUENCIES_HZ[-1]])
    y_axis = titled_axis("Power (dB µV²/Hz)", autorangeoptions={"clipmin": floor})
    groups = scene.groups + [_STUDY] * (len(scene.sites) > 1)
    return [
        Plate(
            go.Figure(
                [_spectra(group, spectra) for group in groups],
                _layout(f"Mean spectra, {title}", x_axis, y_axis),
            ),
            "Means in dB, in steps of 1 Hz, as far as the recordings’ rates reach.",
        )
        for title, spectra in means.items()
    ]


def _means(cohort: Cohort, stage: str) -> FloatArray:
    """Of each site, and last of all sites."""
    spectra = cohort.numbers[stage].astype(np.float32)
    is_known = np.isfinite(spectra)
    spectra[~is_known] = 0
    totals = np.array([spectra[rows].sum(axis=0, dtype=np.float64) for rows in cohort.rows])
    counts = np.array([is_known[rows].sum(axis=0) for rows in cohort.rows])
    totals, counts = (np.vstack([each, each.sum(axis=0)]) for each in (totals, counts))
    return np.asarray(totals / np.where(counts, counts, np.nan))


def _spectra(group: _Group, means: FloatArray) -> _Trace:
    # A gap parts the lines of the sites that share a trace.
    y = np.concatenate([np.append(means[site], np.nan) for site in group.sites])
    x = np.tile(np.append(FREQUENCIES_HZ, np.nan), len(group.sites))
    line = _line(group, x, y)
    line["line"]["dash"] = "dot" if group is _STUDY else "solid"
    return line | {"hovertemplate": "%{x} Hz: %{y:.1f} dB µV²/Hz"}


def _thinned(rows: IntArray, badness: FloatArray, quota: int) -> IntArray:
    if len(rows) <= quota:
        return rows
    even = np.linspace(0, len(rows) - 1, max(2, quota - 2 * _ALWAYS_DRAWN)).astype(int)
    worst = np.argsort(badness)[-_ALWAYS_DRAWN:]
    return np.concatenate([rows[even], rows[worst], rows[-_ALWAYS_DRAWN:]])


def _line(group: _Group, x: NDArray[Any], y: FloatArray) -> _Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": group.name,
        "legendgroup": group.name,
        "x": x,
        "y": y,
        "line": {"color": group.ink, "width": 1.5},
    }


def _layout(title: str, x_axis: _Trace, y_axis: _Trace) -> _Trace:
    return STYLE | {
        "title": STYLE["title"] | {"text": title},
        "height": 340,
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "xaxis": x_axis,
        "yaxis": y_axis,
    }
