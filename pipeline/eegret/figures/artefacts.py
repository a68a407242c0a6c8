"""CTAP's views of what was found (Cowley et al. 2017): the blink ERP, and bad segments."""

import numpy as np
import plotly.graph_objects as go

from eegret.arrays import MICROVOLTS, FloatArray, extremes
from eegret.cleaning import Cleaned
from eegret.eyes import BLINK
from eegret.figures.markup import as_text
from eegret.figures.plates import Plate
from eegret.figures.stacks import Layer, spacing_for, stack_figure
from eegret.figures.style import AFTER, BEFORE, STYLE
from eegret.viewing import levelled
from eegret.wording import counted

_BLINK_S = 0.3
_EDGE_S = 0.05
_MAX_BLINKS = 300
_CONTEXT_S = 1.0
_MAX_EXCERPT_S = 10.0
_EXCERPT_CHANNELS = 16
_EXCERPT_POINTS = 800


def blink_erp(cleaned: Cleaned) -> tuple[int, FloatArray, FloatArray] | None:
    """How many blinks were averaged, and their mean in µV before and after the repairs.

    The shapes are (scalp channels, samples). Blinks in rejected time are left out.
    """
    cleaned = cleaned.potentials
    base = cleaned.run.base
    half, edge = round(_BLINK_S * base.sfreq), max(1, round(_EDGE_S * base.sfreq))
    pieces = cleaned.good_pieces()
    peaks = [
        event.sample
        for event in base.timeline.events
        if event.name == BLINK and any(a + half <= event.sample < b - half for a, b in pieces)
    ]
    if not peaks:
        return None
    peaks = peaks[:: -(-len(peaks) // _MAX_BLINKS)]
    means = []
    for source in (cleaned.unrepaired(), cleaned):
        total = np.zeros((len(base.layout), 2 * half + 1))
        for peak in peaks:
            total += source.window(peak - half, peak + half + 1)
        mean = MICROVOLTS * total[base.layout.scalp] / len(peaks)
        means.append(mean - mean[:, :edge].mean(axis=1, keepdims=True))
    return len(peaks), means[0], means[1]


def blink_plate(cleaned: Cleaned) -> Plate | None:
    if (found := blink_erp(cleaned)) is None:
        return None
    count, before, after = found
    base = cleaned.run.base
    names = [base.layout.names[row] for row in base.layout.scalp]
    lines = [
        {
            "type": "scatter",
            "x0": -1000 * (len(row) // 2) / base.sfreq,
            "dx": 1000 / base.sfreq,
            "y": row.astype(np.float32),
            "name": layer,
            "legendgroup": layer,
            "showlegend": number == 0,
            "mode": "lines",
            "line": {"color": ink, "width": 1},
            "hovertemplate": f"{as_text(names[number])}: %{{y:.1f}} µV",
        }
        for layer, signal, ink in [("Before", before, BEFORE), ("After", after, AFTER)]
        for number, row in enumerate(signal)
    ]
    figure = go.Figure(lines, layout=STYLE).update_layout(title_text="Blink ERP", height=320)
    figure.update_xaxes(title_text="Time from the blink’s peak (ms)", zeroline=True)
    largest = int(np.abs(before).max(axis=1).argmax())
    return Plate(
        figure.update_yaxes(title_text="Amplitude (µV)"),
        f"The mean of {counted(count, 'detected blink')} in kept time, a line for each channel, "
        f"from its level in the first {1000 * _EDGE_S:g} ms. At {names[largest]} it reaches "
        f"{np.abs(before[largest]).max():.1f} µV before the repairs and "
        f"{np.abs(after[largest]).max():.1f} µV after.",
    )


def segment_plates(cleaned: Cleaned, *, most: int) -> list[Plate]:
    """The longest rejected spans before any repair, on the channels that swing most in them."""
    cleaned = cleaned.potentials
    base, spans = cleaned.run.base, cleaned.rejected.spans
    sfreq, kept = base.sfreq, np.sort(cleaned.link.kept)
    rejected_s = [(span.start / sfreq, span.stop / sfreq) for span in spans]
    longest = sorted(spans, key=lambda span: span.start - span.stop)[:most]
    plates = []
    for span in sorted(longest, key=lambda span: span.start):
        start = max(0, span.start - round(_CONTEXT_S * sfreq))
        stop = min(
            span.stop + round(_CONTEXT_S * sfreq),
            start + round(_MAX_EXCERPT_S * sfreq),
            base.timeline.n_samples,
        )
        signal = MICROVOLTS * cleaned.unrepaired().window(start, stop)[kept]
        signal = levelled(signal, base, start)
        swing = np.ptp(signal[:, span.start - start : span.stop - start], axis=1)
        shown = np.sort(np.argsort(-swing)[:_EXCERPT_CHANNELS])
        spacing = spacing_for(signal[shown])
        points = extremes(signal[shown], -(-2 * (stop - start) // _EXCERPT_POINTS))
        figure = stack_figure(
            [Layer("Before", points, AFTER)],
            [base.layout.names[row] for row in kept[shown]],
            title=f"{span.start / sfreq:.1f} to {span.stop / sfreq:.1f} s, {spacing:g} µV apart",
            window_s=(start / sfreq, stop / sfreq),
            spacing=spacing,
            rejected_s=rejected_s,
        )
        plates.append(Plate(figure, "Only its start is shown." if stop < span.stop else ""))
    return plates
