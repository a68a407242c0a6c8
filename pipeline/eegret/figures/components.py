"""Components' maps beside their spectra, and their time courses."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.signal import periodogram

from eegret.arrays import FloatArray, extremes, window_starts
from eegret.cleaning import Cleaned
from eegret.figures.plates import Plate
from eegret.figures.stacks import Layer, stack_figure
from eegret.figures.style import AFTER, REJECTED, STYLE
from eegret.viewing import ComponentMap, component_maps, levelled

_COLUMNS = 4
_TOP_HZ = 70
_SPECTRUM_S = 2.0
_MAX_WINDOWS = 100
_COURSE_S = 16.0
_COURSE_POINTS = 1600
_SPACING_SD = 8.0


def component_plates(cleaned: Cleaned, *, most: int) -> list[Plate]:
    """Up to `most` components: the largest removed ones, and some of the largest kept."""
    removed = {
        d.target for d in cleaned.decisions if (d.kind, d.verdict) == ("component", "reject")
    }
    maps = sorted(component_maps(cleaned.run), key=lambda one: -one.variance)
    out, kept = ([one for one in maps if (one.target in removed) == side] for side in (True, False))
    out = out[: max(most - _COLUMNS, most - len(kept))]
    shown = [*out, *kept][:most]
    base = cleaned.run.base
    pieces = cleaned.good_pieces() or base.timeline.pieces()
    length = round(_SPECTRUM_S * base.sfreq)
    starts = window_starts(pieces, length)
    if not (shown and starts):
        return []

    courses = _Courses(cleaned, shown)
    starts = starts[:: -(-len(starts) // _MAX_WINDOWS)]
    spectra = [
        periodogram(courses.window(start, start + length), base.sfreq, "hann", detrend="linear")
        for start in starts
    ]
    freqs, power = spectra[0][0], np.mean([power for _, power in spectra], axis=0)
    band = (freqs >= 1) & (freqs < min(_TOP_HZ, 1.2 * (base.lowpass_hz or _TOP_HZ), base.sfreq / 2))
    spectra_figure = _spectra(shown, removed, freqs[band], 10 * np.log10(power[:, band]))

    start, stop = max(base.timeline.pieces(), key=lambda piece: piece[1] - piece[0])
    start = max(start, (start + stop - round(_COURSE_S * base.sfreq)) // 2)
    stop = min(stop, start + round(_COURSE_S * base.sfreq))
    signal = levelled(courses.window(start, stop), base, start)
    stacked = stack_figure(
        [Layer("Components", extremes(signal, -(-2 * (stop - start) // _COURSE_POINTS)), AFTER)],
        [one.target for one in shown],
        title=f"Time courses, {_SPACING_SD:g} SD apart",
        window_s=(start / base.sfreq, stop / base.sfreq),
        spacing=_SPACING_SD,
        rejected_rows=removed,
        rejected_s=[(a / base.sfreq, b / base.sfreq) for a, b in cleaned.rejected_time()],
    )
    return [
        Plate(
            spectra_figure,
            f"The largest {len(out)} of {len(removed)} removed components (✕) and the largest "
            f"{len(shown) - len(out)} of {len(kept)} kept, with the share of variance that each "
            "explains. Spectra are in dB against Hz, at unit variance.",
        ),
        Plate(
            stacked.update_layout(height=110 + 26 * len(shown)),
            "The same components, in the middle of the recording.",
        ),
    ]


class _Courses:
    """Reads some components, which may be of several decompositions."""

    def __init__(self, cleaned: Cleaned, components: Sequence[ComponentMap]) -> None:
        self._places = [cleaned.run.targets.locate("component", one.target) for one in components]
        names = {place.decomposition for place in self._places}
        self._sources = {name: cleaned.sources(name) for name in names}

    def window(self, start: int, stop: int) -> FloatArray:
        whole = {k: to @ replay.window(start, stop) for k, (replay, to) in self._sources.items()}
        return np.array([whole[place.decomposition][place.number] for place in self._places])


def _spectra(
    components: Sequence[ComponentMap], removed: set[str], freqs: FloatArray, decibels: FloatArray
) -> go.Figure:
    n_rows = -(-len(components) // _COLUMNS)
    figure = make_subplots(
        n_rows,
        _COLUMNS,
        subplot_titles=[
            f"{'✕ ' * (one.target in removed)}{one.target} · {one.variance:.1%}"
            for one in components
        ],
        horizontal_spacing=0.02,
        vertical_spacing=0.34 / n_rows,
    )
    figure.update_layout(STYLE, height=70 + 140 * n_rows, showlegend=False, margin_l=16)
    figure.update_annotations(font_size=12)
    for number, one in enumerate(components):
        row, column = (index + 1 for index in divmod(number, _COLUMNS))
        figure.add_scatter(
            x=freqs.astype(np.float32),
            y=decibels[number].astype(np.float32),
            mode="lines",
            line={"color": REJECTED if one.target in removed else AFTER, "width": 1.3},
            hovertemplate="%{x:.1f} Hz: %{y:.1f} dB<extra></extra>",
            row=row,
            col=column,
        )
        cell = figure.get_subplot(row, column)
        (left, right), (bottom, top) = cell.xaxis.domain, cell.yaxis.domain
        cell.xaxis.update(STYLE["xaxis"], domain=[left + 0.48 * (right - left), right])
        cell.yaxis.update(STYLE["yaxis"])
        figure.layout.annotations[number].update(x=left + 0.18 * (right - left))
        figure.add_layout_image(
            source=one.image, x=left, y=top, sizex=0.36 * (right - left), sizey=top - bottom
        )
    return figure
