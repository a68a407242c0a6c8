"""The report's pictures of the signal itself."""

import numpy as np
import plotly.graph_objects as go

from eegret.arrays import MICROVOLTS, extremes
from eegret.cleaning import Cleaned
from eegret.figures.markup import as_text
from eegret.figures.stacks import Layer, spacing_for, stack_figure
from eegret.figures.style import AFTER, BEFORE, REJECTED, STYLE
from eegret.viewing import drifts, levelled, uncleaned_amplitude

_WINDOW_S = 10.0
_MAX_TRACES = 32
_MAX_NAMES = 72
_POINTS = 2000


def overview_figure(cleaned: Cleaned) -> go.Figure:
    """Each channel's amplitude in each epoch before cleaning, under what was rejected."""
    base, rejected = cleaned.run.base, cleaned.rejected
    rows = list(base.layout.scalp_rows.values())
    line = {row: number for number, row in enumerate(rows)}
    amplitude = uncleaned_amplitude(cleaned.run)[:, rows].T
    n_epochs = len(base.epochs)
    marks: list[tuple[str, str, list[tuple[float, float]]]] = [
        (
            "Rejected epoch",
            "triangle-down",
            [(e, -1.5) for e in range(n_epochs) if rejected.epochs[e]],
        ),
        (
            "Rejected channel",
            "triangle-left",
            [(1.01 * n_epochs - 0.5, line[row]) for row in rows if rejected.channels[row]],
        ),
        ("Rejected cell", "x-thin", [(cell.number, line[cell.row]) for cell in rejected.cells]),
        ("Epoch with a rejected stretch", "line-ew", _stretched(cleaned, line)),
    ]
    heat = go.Heatmap(
        z=amplitude.astype(np.float32),
        zmin=0,
        zmax=float(np.nanquantile(amplitude, 0.99)),
        colorscale=[[0, "#ffffff"], [0.5, "#8fb3d1"], [1, AFTER]],
        colorbar={"title": {"text": "RMS at 1–40 Hz (µV)", "side": "right"}, "thickness": 12},
        hovertemplate="Epoch %{x}: %{z:.1f} µV<extra></extra>",
    )
    figure = go.Figure([heat], layout=STYLE)
    for name, symbol, points in filter(lambda mark: mark[2], marks):
        marker = {"symbol": symbol, "size": 7, "color": REJECTED}
        figure.add_scatter(
            x=[x for x, _ in points],
            y=[y for _, y in points],
            name=name,
            mode="markers",
            hoverinfo="skip",
            marker=marker | {"line": {"color": REJECTED, "width": 1.3}},
        )
    named = range(0, len(rows), -(-len(rows) // _MAX_NAMES))
    figure.update_layout(title_text="Amplitude before cleaning", height=110 + 11 * len(named))
    figure.update_xaxes(title_text="Epoch", range=[-0.5, 1.02 * n_epochs - 0.5], showgrid=False)
    return figure.update_yaxes(
        tickvals=list(named),
        ticktext=[as_text(base.layout.names[rows[number]]) for number in named],
        tickfont_size=9,
        range=[len(rows) - 0.5, -2.5],
        showgrid=False,
    )


def _stretched(cleaned: Cleaned, line: dict[int, int]) -> list[tuple[float, float]]:
    grid = cleaned.run.base.epochs
    return sorted(
        {
            (epoch, line[stretch.row])
            for stretch in cleaned.rejected.stretches
            for epoch in grid.touching(stretch.start, stretch.stop).tolist()
        }
    )


def traces_figure(cleaned: Cleaned) -> go.Figure:
    """Ten seconds around the kept epoch that cleaning changed most, on up to 32 channels."""
    cleaned = cleaned.potentials
    base = cleaned.run.base
    length = min(round(_WINDOW_S * base.sfreq), base.timeline.n_samples)
    start = int(np.clip(_most_changed(cleaned) - length // 2, 0, base.timeline.n_samples - length))
    scalp = np.array(list(base.layout.scalp_rows.values()))
    before, after = (
        MICROVOLTS * source.window(start, start + length)[scalp]
        for source in (cleaned.unrepaired(), cleaned)
    )
    if drifts(base):
        before, after = levelled(before, base, start), levelled(after, base, start)
    shown = np.sort(np.argsort(-np.std(before - after, axis=1))[:_MAX_TRACES])
    spacing, width = spacing_for(after), -(-length // _POINTS)
    which = (
        f"The {len(shown)} channels that changed most" if len(shown) < len(scalp) else "Channels"
    )
    return stack_figure(
        [
            Layer("Before", extremes(before[shown], width), BEFORE),
            Layer("After", extremes(after[shown], width), AFTER),
        ],
        [base.layout.names[row] for row in scalp[shown]],
        title=f"{which}, {spacing:g} µV apart",
        window_s=(start / base.sfreq, (start + length) / base.sfreq),
        spacing=spacing,
        rejected_rows=[base.layout.names[row] for row in scalp if cleaned.rejected.channels[row]],
        rejected_s=[(a / base.sfreq, b / base.sfreq) for a, b in cleaned.rejected_time()],
    )


def _most_changed(cleaned: Cleaned) -> int:
    """The middle sample of that kept epoch."""
    base, unrepaired = cleaned.run.base, cleaned.unrepaired()
    if not (kept := cleaned.kept_epochs).size:
        return 0
    changes = [
        np.var((batch - unrepaired.cut(group))[:, cleaned.link.kept], axis=(1, 2))
        for batch, group in zip(cleaned.batches(kept), base.epoch_groups(kept), strict=True)
    ]
    return sum(base.epochs.extent(kept[np.concatenate(changes).argmax()])) // 2
