"""A result in words and as a table, alike for the terminal, the HTML page and the browser."""

import math
from pathlib import Path

import plotly.graph_objects as go

from eegret.exports.pages import chart_html, page_environment
from eegret.simulation import Share
from eegret.simulation.truth import CHANNEL_FAULTS
from eegret.tuning.figures import ranking_figure, sweep_figure
from eegret.tuning.results import Point, Ranking, Standing, Sweep
from eegret.values import Value
from eegret.wording import listing

_ITEMS = {
    "channel": "channels",
    "epoch": "epochs",
    "component": "components",
    "cell": "cells (one channel in one epoch)",
    "span": "tenths of a second",
    "stretch": "tenths of a second on one channel",
}
_KINDS = {name: f"{name} channels" for name in CHANNEL_FAULTS}
_CAVEAT = (
    "Planted artefacts are models, and this is one recording. The result does not show agreement "
    "with an expert, nor what suits the rest of a study. Try a recipe and look before you apply it."
)


class TuningLine(Value):
    label: str
    cells: tuple[str, ...]
    error: str | None
    is_best: bool


class TuningReport(Value):
    headline: str
    remarks: tuple[str, ...]
    columns: tuple[str, ...]
    lines: tuple[TuningLine, ...]
    notes: tuple[str, ...]
    """How the figures were made, and what they do not show."""


def report_of(result: Sweep | Ranking) -> TuningReport:
    return _of_sweep(result) if isinstance(result, Sweep) else _of_ranking(result)


def figure_of(result: Sweep | Ranking) -> go.Figure:
    return sweep_figure(result) if isinstance(result, Sweep) else ranking_figure(result)


def csv_of(result: Sweep | Ranking) -> str:
    return result.table.to_csv(index=False, float_format="%.6g", lineterminator="\n")


def page_of(result: Sweep | Ranking, title: str) -> str:
    """An HTML page that needs nothing else."""
    template = page_environment(Path(__file__).parent).get_template("tuning.html")
    return template.render(
        title=title,
        report=report_of(result),
        chart=chart_html(figure_of(result).to_plotly_json(), "tuning"),
        version=result.version,
    )


def _of_sweep(sweep: Sweep) -> TuningReport:
    knob = sweep.knob
    what = f"{knob.parameter} of {knob.step}"
    if sweep.best is None:
        headline = f"No value does well for {what}."
    elif sweep.best == knob.current:
        headline = f"{sweep.recipe} already has the best value for {what}: {sweep.best:g}."
    else:
        now = "none" if knob.current is None else f"{knob.current:g}"
        headline = f"The best value for {what} is {sweep.best:g}, where {sweep.recipe} has {now}."

    def line(point: Point) -> TuningLine:
        is_best = point.value == sweep.best
        marks = ["now"] * (point.value == knob.current) + ["best"] * is_best
        shares = map(_counts, (point.all_found, point.all_false_alarms, point.own))
        return TuningLine(
            label=f"{point.value:g}" + (f" ({', '.join(marks)})" if marks else ""),
            cells=() if point.error else (_percent(point.distance), *shares),
            error=point.error,
            is_best=is_best,
        )

    return TuningReport(
        headline=headline,
        remarks=sweep.remarks,
        columns=(
            knob.label,
            "Distance",
            "Planted, found",
            "False alarms",
            "Rejected with nothing planted",
        ),
        lines=tuple(map(line, sweep.points)),
        notes=(
            f"{_planted(sweep)} The counts are of {_ITEMS[knob.judges]}, over all copies. The "
            "best value has the least distance, √(false alarms² + missed²).",
            f"{_suspects(sweep)} These count neither as found nor as false alarms; nor does what "
            "an earlier step rejected, or a planted artefact that is smaller than the EEG. Subtler "
            "artefacts of its own do count as false alarms, which favours a lenient value.",
            _CAVEAT,
        ),
    )


def _of_ranking(ranking: Ranking) -> TuningReport:
    first = ranking.standings[0]

    def line(place: int, one: Standing) -> TuningLine:
        parts = (one.loss, one.artefact_left, one.signal_changed, one.good_epochs_lost)
        shares = (one.bad_channels_found, one.good_channels_kept, one.bad_epochs_rejected)
        return TuningLine(
            label=one.recipe if one.error else f"{place}. {one.recipe}",
            cells=() if one.error else (*map(_percent, parts), *map(_counts, shares)),
            error=one.error,
            is_best=one is first and not one.error,
        )

    return TuningReport(
        headline="Every recipe failed on this recording."
        if first.error
        else f"{first.recipe} has the least loss on this recording: {_percent(first.loss)}.",
        remarks=ranking.remarks,
        columns=(
            "Recipe",
            "Loss",
            "Artefact left",
            "Signal changed",
            "Good epochs lost",
            "Bad channels found",
            "Good channels kept",
            "Bad epochs rejected",
        ),
        lines=tuple(line(place, one) for place, one in enumerate(ranking.standings, start=1)),
        notes=(
            "The loss is the sum of three shares. Artefact left: how far the planted artefacts "
            "move the recipe's result from its result without them, as power from 2 to 40 Hz over "
            "that of the EEG. Signal changed: the power that it alters from 4 to 15 Hz in the "
            "recording's quietest epochs. Good epochs lost: those rejected that had no widespread "
            "artefact. The last three columns explain, and do not count.",
            _planted(ranking),
            f"{_suspects(ranking)} A recipe may remove or leave those, and pays only for what it "
            "takes from the quiet epochs. Nothing below 2 Hz is scored, such as an ERP's slow "
            "waves.",
            f"{_CAVEAT} The recipe auto was designed on the same models, which favours it.",
        ),
    )


def _planted(result: Sweep | Ranking) -> str:
    kinds = listing((_KINDS.get(kind, kind.replace("_", " ")) for kind in result.planted), most=20)
    copies = "one copy" if result.plantings == 1 else f"each of {result.plantings} copies"
    return f"Planted in {copies} of the recording, from seed {result.seed}: {kinds}."


def _suspects(result: Sweep | Ranking) -> str:
    names = result.suspect_channels
    channels = f", and throughout on {listing(names)}" if names else ""
    share = f"{result.suspect_time:.0%}"
    return f"The recording may have artefacts of its own in {share} of its time{channels}."


def _percent(share: float | None) -> str:
    return "–" if share is None or math.isnan(share) else f"{share:,.1%}"


def _counts(share: Share) -> str:
    return f"{_percent(share.value)} ({share.count:,} of {share.total:,})" if share.total else "–"
