"""GFP, spectrum and ERP, before and after cleaning."""

from html import escape

import numpy as np
import plotly.graph_objects as go

from eegret.measures.results import Curve, Measures

BEFORE = "#a3abb5"
AFTER = "#14304d"
_AXIS = {
    "gridcolor": "#eceff2",
    "zeroline": False,
    "zerolinecolor": BEFORE,
    "automargin": True,
    "ticklabelstandoff": 3,
    "title": {"standoff": 4},
}
STYLE = {
    "template": "none",
    "title": {"x": 0, "xref": "paper", "font": {"size": 13}},
    "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#343a40"},
    "margin": {"l": 48, "r": 12, "t": 32, "b": 36},
    "showlegend": True,
    "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_TOP_HZ = 125
_DEPTH_DB = 20


def summary_figures(measures: Measures) -> dict[str, go.Figure]:
    figures = {"gfp": _gfp(measures), "spectrum": _spectrum(measures)}
    if measures.erp:
        title = f"ERP at {escape(measures.erp_channel or '')}, all conditions"
        figures["erp"] = _around_event(measures.erp, title, "Amplitude (µV)")
    return figures


def _gfp(measures: Measures) -> go.Figure:
    if measures.erp:
        figure = _around_event(measures.gfp, "GFP of the ERP", "GFP (µV)")
    else:
        figure = _before_and_after(
            measures.gfp, "GFP of each epoch, 1–40 Hz", "Time (s)", "GFP (µV)"
        )
        # A kept epoch between two rejected ones has no line to be seen by.
        figure.update_traces(mode="lines+markers", marker_size=3)
    return figure.update_yaxes(rangemode="tozero")


def _spectrum(measures: Measures) -> go.Figure:
    freqs = measures.spectrum.x

    def decibels(power: list[float | None]) -> list[float | None]:
        return [round(10 * np.log10(p), 3) if p else None for p in power[1:-1]]

    after = measures.spectrum.after
    curve = Curve(
        x=freqs[1:-1], before=decibels(measures.spectrum.before), after=after and decibels(after)
    )
    figure = _before_and_after(
        curve, "Spectrum, mean of channels", "Frequency (Hz)", "Power (dB µV²/Hz)"
    )
    # A filter's stop band would press all that matters into a sliver.
    floor = min(filter(None, curve.before), default=0) - _DEPTH_DB
    figure.update_yaxes(autorangeoptions_clipmin=floor)
    return figure.update_xaxes(range=[0, min(freqs[-1], _TOP_HZ)])


def _around_event(curve: Curve, title: str, y_title: str) -> go.Figure:
    in_ms = curve.model_copy(update={"x": [round(1000 * seconds, 3) for seconds in curve.x]})
    figure = _before_and_after(in_ms, title, "Time (ms)", y_title)
    return figure.update_xaxes(zeroline=True).update_yaxes(zeroline=True)


def _before_and_after(curve: Curve, title: str, x_title: str, y_title: str) -> go.Figure:
    lines = [("Before", curve.before, BEFORE), ("After", curve.after or [], AFTER)]
    figure = go.Figure(layout=STYLE)
    for name, y, ink in lines:
        figure.add_scatter(
            x=curve.x, y=y, name=name, mode="lines", line={"color": ink, "width": 1.5}
        )
    figure.update_layout(title_text=title, hovermode="x unified")
    return figure.update_xaxes(title_text=x_title).update_yaxes(
        title_text=y_title, hoverformat=".2f"
    )
