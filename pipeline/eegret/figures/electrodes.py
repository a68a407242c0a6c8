"""How often each electrode is bad, on a head."""

import numpy as np
import plotly.graph_objects as go

from eegret.figures.markup import as_text
from eegret.figures.plates import Plate
from eegret.figures.sites import Scene
from eegret.figures.style import BEFORE, REJECTED, STYLE

_MOST_NAMES = 40
_LEAST_TOP_PERCENT = 25


def head_plate(scene: Scene) -> Plate:
    """An electrode's `customdata` is the key of the last recording in which it was bad, if any.

    A space and the electrode's name follow the key.
    """
    electrodes, bad, present = scene.cohort.faults
    rows = np.arange(len(bad)) if scene.chosen is None else scene.cohort.rows[scene.chosen]
    columns = np.flatnonzero(present[rows].any(axis=0))
    bad, worn = bad[rows][:, columns], present[rows].sum(axis=0)[columns]
    count, shown = bad.sum(axis=0), [electrodes[column] for column in columns]
    percent = 100 * count / worn
    last = [rows[np.flatnonzero(faults)[-1]] if faults.any() else None for faults in bad.T]
    is_dense = len(shown) > _MOST_NAMES
    worst = set(np.argsort(-percent)[: _MOST_NAMES // 5].tolist())
    is_named = [not is_dense or (at in worst and count[at] > 0) for at in range(len(shown))]

    reach = 1.08 * max([1.0, *(np.hypot(one.x, one.y) for one in shown)])
    dots = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [round(one.x / reach, 3) for one in shown],
        "y": [round(one.y / reach, 3) for one in shown],
        "text": [
            as_text(one.name) if named else "" for one, named in zip(shown, is_named, strict=True)
        ],
        "textposition": "bottom center",
        "textfont": {"size": 9},
        "customdata": [
            "" if row is None else f"{scene.keys[row]} {one.name}"
            for one, row in zip(shown, last, strict=True)
        ],
        "hovertext": [
            f"{as_text(one.name)}: bad in {k:,} of {n:,}"
            for one, k, n in zip(shown, count, worn, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {
            "size": 14 if not is_dense else 11 if len(shown) <= 140 else 7,
            "color": percent.round(1).tolist(),
            "colorscale": [[0, "#eceff2"], [1, REJECTED]],
            "cmin": 0,
            "cmax": float(percent.max(initial=_LEAST_TOP_PERCENT)),
            "line": {"color": BEFORE, "width": 1},
            "colorbar": {
                "title": {"text": "Bad (% of recordings)", "side": "right"},
                "thickness": 10,
                "outlinewidth": 0,
            },
        },
    }
    sites = scene.sites if scene.chosen is None else [scene.chosen]
    where = "all sites" if len(sites) > 1 else scene.names[sites[0]]
    hidden = {"visible": False, "fixedrange": True}
    outline = {"line": {"color": BEFORE, "width": 1.5}, "layer": "below"}
    layout = STYLE | {
        "title": STYLE["title"] | {"text": f"Bad electrodes, {where}"},
        "height": 340,
        "margin": {"l": 8, "r": 8, "t": 32, "b": 4},
        "showlegend": False,
        "hovermode": "closest",
        "xaxis": hidden | {"range": [-1.08, 1.08]},
        "yaxis": hidden | {"range": [-1.08, 1.16], "scaleanchor": "x"},
        "shapes": [
            outline | {"type": "circle", "x0": -1, "x1": 1, "y0": -1, "y1": 1},
            outline | {"type": "path", "path": "M-0.12,0.993 L0,1.13 L0.12,0.993"},
        ],
    }
    return Plate(
        go.Figure([dots], layout),
        "Seen from above, of the recordings that have each electrode. Click one to open the last "
        "recording in which it was bad.",
    )
