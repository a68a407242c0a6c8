"""GFP, spectrum and ERP, before and after cleaning."""

import math
from typing import Any

import plotly.graph_objects as go

from eegret.figures.markup import as_text
from eegret.figures.style import AFTER, BEFORE, STYLE, titled_axis
from eegret.measures.results import Curve, Measures

_Axis = dict[str, Any]
_TOP_HZ = 125
_DEPTH_DB = 20


def summary_figures(measures: Measures) -> dict[str, go.Figure]:
    figures = {"gfp": _gfp(measures), "spectrum": _spectrum(measures)}
    if measures.erp:
        title = f"ERP at {as_text(measures.erp_channel or '')}, all conditions"
        figures["erp"] = _around_event(
            measures.erp, title, titled_axis("Amplitude (µV)", zeroline=True)
        )
    return figures


def _gfp(measures: Measures) -> go.Figure:
    y_axis = titled_axis("GFP (µV)", rangemode="tozero")
    if measures.erp:
        return _around_event(measures.gfp, "GFP of the ERP", y_axis)
    # A kept epoch between two rejected ones has no line to be seen by.
    return _before_and_after(
        measures.gfp, "GFP of each epoch, 1–40 Hz", titled_axis("Time (s)"), y_axis, "lines+markers"
    )


def _spectrum(measures: Measures) -> go.Figure:
    freqs = measures.spectrum.x

    def decibels(power: list[float | None]) -> list[float | None]:
        return [round(10 * math.log10(p), 3) if p else None for p in power[1:-1]]

    after = measures.spectrum.after
    curve = Curve(
        x=freqs[1:-1], before=decibels(measures.spectrum.before), after=after and decibels(after)
    )
    # A filter's stop band would press all that matters into a sliver.
    floor = min(filter(None, curve.before), default=0) - _DEPTH_DB
    return _before_and_after(
        curve,
        "Spectrum, mean of channels",
        titled_axis("Frequency (Hz)", range=[0, min(freqs[-1], _TOP_HZ)]),
        titled_axis("Power (dB µV²/Hz)", autorangeoptions={"clipmin": floor}),
    )


def _around_event(curve: Curve, title: str, y_axis: _Axis) -> go.Figure:
    in_ms = curve.model_copy(update={"x": [round(1000 * seconds, 3) for seconds in curve.x]})
    return _before_and_after(in_ms, title, titled_axis("Time (ms)", zeroline=True), y_axis)


def _before_and_after(
    curve: Curve, title: str, x_axis: _Axis, y_axis: _Axis, mode: str = "lines"
) -> go.Figure:
    """Made in one call, since a reviewer waits for it and each later change takes milliseconds."""
    lines = [("Before", curve.before, BEFORE), ("After", curve.after or [], AFTER)]
    shared = {"type": "scatter", "x": curve.x, "mode": mode, "marker": {"size": 3}}
    return go.Figure(
        [
            shared | {"name": name, "y": y, "line": {"color": ink, "width": 1.5}}
            for name, y, ink in lines
        ],
        STYLE
        | {
            "title": STYLE["title"] | {"text": title},
            "hovermode": "x unified",
            "xaxis": x_axis,
            "yaxis": y_axis | {"hoverformat": ".2f"},
        },
    )
