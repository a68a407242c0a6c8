"""An analysis's grand means as plots of curves (EPOS, step 12)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eegret.analyses.definitions import GFP
from eegret.analyses.design import MOST_LEVELS, Design
from eegret.analyses.erp import Erp
from eegret.analyses.evoked import Evoked
from eegret.analyses.grand import Grand
from eegret.analyses.method import Method
from eegret.analyses.overlays import FINAL, UNCLEANED, Overlay
from eegret.analyses.people import Level
from eegret.analyses.rest import Rest
from eegret.arrays import FloatArray
from eegret.figures.plates import Plate
from eegret.figures.style import AFTER, BEFORE
from eegret.figures.waves import DASHES, INKS, Axis, Wave, ink_and_dash, waves_figure
from eegret.wording import counted

_TOP_HZ = 45
_BETWEEN = "Bands are ± the standard error between participants."


class Sketch(NamedTuple):
    """How one of a method's traces is drawn."""

    number: int
    subject: str
    title: str
    x: Axis
    y_title: str
    part: slice
    """Of the trace."""
    windows: list[tuple[str, float, float]]
    remark: str

    def plate(self, suffix: str, waves: Sequence[Wave], caption: str) -> Plate:
        figure = waves_figure(self.title + suffix, self.x, self.y_title, waves, self.windows)
        return Plate(figure, f"{caption} {self.remark}".strip())

    def of(self, traces: FloatArray) -> FloatArray:
        return traces[self.number, self.part]


def time_axis(method: Method) -> Axis:
    return Axis("Time (ms)", 1000 * method.frame.times)


def smoothing(method: Method) -> str:
    cutoff_hz = method.lowpass_hz if isinstance(method, Erp) else None
    return f"Low-passed at {cutoff_hz:g} Hz for this plot only." if cutoff_hz else ""


def sketches(method: Method) -> Iterator[Sketch]:
    for number, name in enumerate(method.trace_names):
        if isinstance(method, Rest):
            top_hz = max([_TOP_HZ, *(band.band_hz[1] for band in method.analysis.bands)])
            part = slice(1, int(np.searchsorted(method.frequencies[:-1], top_hz, "right")))
            x = Axis("Frequency (Hz)", method.frequencies[part], is_time=False)
            y_title = f"Power (dB {method.frame.squared_unit}/Hz)"
            yield Sketch(number, "Spectrum", f"Spectrum, {name}", x, y_title, part, [], "")
        elif isinstance(method, Evoked):
            x = time_axis(method)
            taken = zip(method.measures, method.traces_of, method.windows, strict=True)
            windows = [
                (m.name, x.values[w][0], x.values[w][-1])
                for m, trace, w in taken
                if trace == number
            ]
            title = f"{'ERP' if isinstance(method, Erp) else 'Power'} at {name}"
            quantity = method.quantity
            if name == GFP:
                title, quantity = "Global field power", GFP
            remark = "Grey marks where the measures are taken. " * bool(windows) + smoothing(method)
            if not isinstance(method, Erp):
                remark += "Near the trial's edges the wavelets reach beyond it, so power falls."
            y_title = f"{quantity} ({method.unit})"
            yield Sketch(number, title, title, x, y_title, slice(None), windows, remark)


def curve_plates(sketch: Sketch, method: Method, design: Design, grand: Grand) -> Iterator[Plate]:
    levels = design.levels[:MOST_LEVELS]
    mean = "The mean over participants"
    if len(levels) < len(design.levels):
        mean += f", for the first {len(levels)} of {len(design.levels)} conditions"
    between = _waves(sketch, levels, design, grand, first=0)
    has_errors = any(grand.counts[level] > 1 for level in levels)
    if isinstance(method, Evoked) or not has_errors:
        yield sketch.plate("", [wave._replace(error=None) for wave in between], f"{mean}.")
    if has_errors:
        yield sketch.plate(", with error between participants", between, f"{mean}. {_BETWEEN}")
    if isinstance(method, Evoked) and (within := grand.within_error()) is not None:
        pairs = "the differences' pairs" if design.differences else "all pairs"
        yield sketch.plate(
            ", with error within participants",
            [wave._replace(error=sketch.of(within)) for wave in between],
            f"{mean}. Bands are ± the standard error of the difference between two conditions, "
            f"averaged over {pairs}.",
        )
    if differences := list(design.differences)[:MOST_LEVELS]:
        waves = _waves(sketch, differences, design, grand, first=len(levels))
        caption = f"The mean of the participants' differences. {_BETWEEN * has_errors}".strip()
        yield sketch.plate(", differences", waves, caption)
    if len(design.groups) > 1:
        for suffix, own in ((", by group", levels), (", differences by group", differences)):
            if waves := _group_waves(sketch, own[: len(DASHES)], design, grand):
                yield sketch.plate(suffix, waves, f"The mean over each group. {_BETWEEN}")


def overlay_plates(sketch: Sketch, overlays: Sequence[Overlay]) -> Iterator[Plate]:
    for overlay in overlays:
        inks = {UNCLEANED: BEFORE, FINAL: AFTER}
        others = [label for label in overlay.traces if label not in inks]
        inks |= {label: ink_and_dash(1 + number)[0] for number, label in enumerate(others)}
        waves = [
            Wave(label, sketch.of(traces), inks[label], dash="dash" if label in others else "solid")
            for label, traces in overlay.traces.items()
        ]
        yield sketch._replace(windows=[], remark="").plate(
            ", by cleaning",
            waves,
            f"The same recordings of {counted(overlay.n_participants, 'participant')} under each "
            "cleaning, over all conditions and in the average reference. The uncleaned signal has "
            "the recipe's filters and other transforms, and nothing rejected or repaired.",
        )


def _waves(
    sketch: Sketch, levels: Sequence[Level], design: Design, grand: Grand, first: int
) -> list[Wave]:
    waves = []
    for number, level in enumerate(levels, start=first):
        moments, (ink, dash) = grand.levels[level]["shown"], ink_and_dash(number)
        name = f"{design.names[level]} (n = {grand.counts[level]})"
        waves.append(
            Wave(name, sketch.of(moments.mean), ink, sketch.of(moments.standard_error), dash)
        )
    return waves


def _group_waves(
    sketch: Sketch, levels: Sequence[Level], design: Design, grand: Grand
) -> list[Wave]:
    """A colour for each group, and a kind of line for each condition."""
    waves = []
    for group, ink in zip(design.groups, INKS, strict=False):
        for level, dash in zip(levels, DASHES, strict=False):
            if count := grand.counts[group, level]:
                moments = grand.groups[group, level]
                name = f"{group}: {design.names[level]} (n = {count})"
                mean, error = sketch.of(moments.mean), sketch.of(moments.standard_error)
                waves.append(Wave(name, mean, ink, error, dash))
    return waves
