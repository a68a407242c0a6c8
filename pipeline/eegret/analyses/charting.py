"""All the charts of an analysis, in the order in which they are shown."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import unescape

import numpy as np

from eegret.analyses.changes import Changes, correlation
from eegret.analyses.curves import curve_plates, overlay_plates, sketches, smoothing, time_axis
from eegret.analyses.definitions import TrialAnalysis
from eegret.analyses.design import MOST_LEVELS, Design
from eegret.analyses.erp import Erp
from eegret.analyses.evoked import Evoked
from eegret.analyses.framing import in_ms
from eegret.analyses.grand import MOST_GROUPS, Grand
from eegret.analyses.method import Method
from eegret.analyses.overlays import Overlay
from eegret.analyses.people import Level
from eegret.analyses.rest import RELATIVE, Rest, region_label
from eegret.analyses.results import ResultChart
from eegret.analyses.tabulating import Tables
from eegret.analyses.time_frequency import TimeFrequency
from eegret.exports.names import distinct, in_ascii
from eegret.figures.animation import Animation
from eegret.figures.fields import Colours, Head, maps_figure, planes_figure
from eegret.figures.plates import Plate
from eegret.figures.points import Estimate, Paired, agreement_figure, means_figure
from eegret.figures.waves import butterfly_figure
from eegret.numerics.features import global_field_power

_MOST_PANELS = 8
_MOST_BUTTERFLIES = 4
_MOST_FRAMES = 100
_QUANTITIES = {RELATIVE: "Relative amplitude", "Hz": "Frequency", "ms": "Latency"}
_MAPS = "The mean over participants, from above, with the nose up and the left on the left."

_Filed = tuple[str, Plate]
"""A plate under its subject."""


def charts_of(
    method: Method,
    design: Design,
    grand: Grand,
    tables: Tables,
    changes: Changes | None,
    overlaid: tuple[Method, Sequence[Overlay]],
) -> list[ResultChart]:
    plates = [
        (sketch.subject, plate)
        for sketch in sketches(method)
        for plate in curve_plates(sketch, method, design, grand)
    ]
    if isinstance(method, Erp):
        plates += _butterflies(method, design, grand)
    if isinstance(method, TimeFrequency):
        plates += _planes(method, design, grand)
    plates += _maps(method, design, grand)
    plates += _means(method, design, tables)
    topics = ["results"] * len(plates)
    plates += _agreements(method, design, changes) if changes else ()
    topics += ["review"] * (len(plates) - len(topics))
    compared, overlays = overlaid
    for sketch in list(sketches(compared))[: 1 if isinstance(method, Rest) else None]:
        plates += [(sketch.subject, plate) for plate in overlay_plates(sketch, overlays)]
    topics += ["cleaning"] * (len(plates) - len(topics))

    titles = [unescape(plate.figure.layout.title.text) for _, plate in plates]
    stems = [re.sub(r"\W+", "-", in_ascii(title).lower()).strip("-") or "chart" for title in titles]
    return [
        ResultChart(
            name=name,
            topic=topic,
            subject=subject,
            title=title,
            caption=caption,
            figure=json.loads(figure.to_json()),
        )
        for name, topic, title, (subject, (figure, caption)) in zip(
            distinct(stems, longest=80, joint="-"), topics, titles, plates, strict=True
        )
    ]


def animation_of(
    analysis: TrialAnalysis, method: Evoked, design: Design, grand: Grand
) -> Animation | None:
    """None if the trials have none of its time."""
    frame, (start_s, end_s) = method.frame, analysis.animation_s
    wanted = np.arange(start_s, end_s + 1e-9, analysis.animation_step_s)
    samples = np.rint(wanted * frame.sfreq).astype(int) - frame.first
    samples = np.unique(samples[(samples >= 0) & (samples < frame.n_samples)])
    if not samples.size:
        return None
    samples = samples[:: -(-len(samples) // _MOST_FRAMES)]
    maps = {
        ", ".join(filter(None, [design.names[level], name])): field[:, samples].T
        for level in design.levels[:_MOST_PANELS]
        for name, field in zip(method.field_names, grand.levels[level]["fields"].mean, strict=True)
    }
    return Animation(
        directions=frame.cap.directions,
        times_s=frame.times[samples].tolist(),
        maps={
            name: np.where(np.isnan(own), np.array(None), own).tolist()
            for name, own in list(maps.items())[:_MOST_PANELS]
        },
        colours=Colours(f"{method.quantity} ({method.unit})", method.signed),
    )


def _sets(design: Design) -> Iterator[tuple[str, list[Level], bool]]:
    """Differences are drawn apart, since they need their own scale, with zero in its middle."""
    yield "", design.levels[:_MOST_PANELS], False
    if design.differences:
        yield ", differences", list(design.differences)[:_MOST_PANELS], True


def _butterflies(method: Erp, design: Design, grand: Grand) -> Iterator[_Filed]:
    means = {design.names[level]: grand.levels[level] for level in design.levels}
    y_title = f"{method.quantity} ({method.unit})"
    caption = f"Every channel of the grand mean, and the GFP of that mean. {smoothing(method)}"
    for name, own in (
        means if len(means) <= _MOST_BUTTERFLIES else {"all trials": grand.overall}
    ).items():
        erp = own["butterfly"].mean
        channels = dict(zip(method.frame.cap.names, erp, strict=True))
        figure = butterfly_figure(
            f"All channels, {name}", time_axis(method), y_title, channels, global_field_power(erp)
        )
        yield "All channels", Plate(figure, caption.strip())


def _planes(method: TimeFrequency, design: Design, grand: Grand) -> Iterator[_Filed]:
    times_ms, margins_ms = 1000 * method.frame.times, 1000 * method.margin_s(method.frequencies)
    caption = "The mean over participants. Veiled parts lie too near to the trial's edges to trust."
    if method.analysis.scale == "db":
        is_veiled = 1000 * method.analysis.baseline_s[0] - times_ms[0] < margins_ms
        if is_veiled.any():
            caption += (
                f" Up to {method.frequencies[is_veiled].max():.2g} Hz the baseline lies there "
                "too, which raises those frequencies throughout."
            )
    for number, region in enumerate(method.regions):
        subject = f"Time and frequency at {region}"
        for suffix, levels, is_signed in _sets(design):
            planes = {design.names[one]: grand.levels[one]["planes"].mean[number] for one in levels}
            colours = Colours(f"Power ({method.unit})", is_signed or method.signed)
            title = subject + suffix
            figure = planes_figure(title, times_ms, method.frequencies, margins_ms, planes, colours)
            yield subject, Plate(figure, caption)


def _maps(method: Method, design: Design, grand: Grand) -> Iterator[_Filed]:
    frame = method.frame
    head, names = Head(frame.cap.vectors), list(frame.cap.names)
    wanted: dict[str, tuple[int, slice]] = {}
    if isinstance(method, Evoked):
        colours = Colours(f"{method.quantity} ({method.unit})", method.signed)
        for measure, field, window in zip(
            method.measures, method.fields_of, method.windows, strict=True
        ):
            when = in_ms(tuple(frame.times[window][[0, -1]]))
            if measure.method == "peak":  # Each average has its own latency.
                when = f"mean from {when}"
            title = ", ".join(filter(None, [measure.name, method.field_names[field], when]))
            wanted[title] = field, window
    else:
        colours = Colours(f"Power (dB {frame.squared_unit})", signed=False)
        wanted = {name: (field, slice(None)) for field, name in enumerate(method.field_names)}
    for title, (field, window) in wanted.items():
        for suffix, levels, is_signed in _sets(design):
            maps = {}
            for level in levels:
                values = grand.levels[level]["fields"].mean[field].reshape(len(names), -1)
                maps[design.names[level]] = values[:, window].mean(axis=1)
            scale = colours._replace(signed=is_signed or colours.signed)
            figure = maps_figure(f"Scalp map of {title}{suffix}", head, names, maps, scale)
            yield "Scalp map", Plate(figure, _MAPS)


def _means(method: Method, design: Design, tables: Tables) -> Iterator[_Filed]:
    """At rest the regions lie side by side, and else the conditions."""
    groups: Sequence[str | None] = (
        design.groups if 1 < len(design.groups) <= MOST_GROUPS else [None]
    )
    levels = [*design.levels[:MOST_LEVELS], *list(design.differences)[:MOST_LEVELS]]
    charts: dict[tuple[str, str], dict[str, dict[str, Estimate]]] = defaultdict(dict)
    order = sorted(
        (key for key in tables.moments if key[0] in groups and key[1].level in levels),
        key=lambda key: (groups.index(key[0]), levels.index(key[1].level)),
    )
    for group, variable in order:
        moments, condition = tables.moments[group, variable], design.names[variable.level]
        if isinstance(method, Rest):
            title, place = _rest_title(variable.measure), region_label(variable.region)
            series = f"{group}: {condition}" if group else condition
        else:
            title, place = f"{variable.measure} at {variable.region}", condition
            series = group or "All participants"
        if moments.counts:
            estimate = Estimate(float(moments.mean), float(moments.standard_error))
            charts[title, variable.unit].setdefault(series, {})[place] = estimate
    for (title, unit), own in charts.items():
        places = list(dict.fromkeys(place for estimates in own.values() for place in estimates))
        quantity = _QUANTITIES.get(unit) or method.quantity
        y_title = f"{quantity} ({unit})"
        caption = "Means over participants, ± the standard error between them."
        yield title, Plate(means_figure(title, y_title, places, own), caption)


def _agreements(method: Method, design: Design, changes: Changes) -> Iterator[_Filed]:
    charts: dict[tuple[str, str], dict[str, list[Paired]]] = defaultdict(dict)
    for variable, pairs in changes.pairs.items():
        title = f"{variable.measure} at {variable.region}"
        parts = [design.names.get(variable.level, variable.level.condition)]
        if isinstance(method, Rest):
            title = _rest_title(variable.measure)
            parts = [*parts * (len(design.levels) > 1), region_label(variable.region)]
        r = correlation(pairs)
        name = ", ".join(parts) + ("" if r is None else f" (r = {r:.3f})")
        if len(own := charts[title, variable.unit]) < 2 * MOST_LEVELS:
            own[name] = [Paired(pair.subject, pair.machine, pair.reviewed) for pair in pairs]
    for (title, unit), series in charts.items():
        figure = agreement_figure(f"{title}, before and after review", unit, series)
        caption = "A point for each participant. On the line, review made no difference."
        yield title, Plate(figure, caption)


def _rest_title(measure: str) -> str:
    names = {"iab": "Individual alpha band", "paf": "Peak alpha frequency"}
    return names.get(measure, region_label(measure).capitalize())
