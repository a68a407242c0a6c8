"""A study's tables of quality and of channel statistics.

Each goes through the digests whenever it is written, so they can be loaded one at a time.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from eegret.exports.digests import STATISTICS, CaseDigest
from eegret.exports.sheets import Cell, Column, Sheet
from eegret.measures.results import QualityFigure

WHOSE = (
    Column(name="recording", kind="text", meaning="The recording."),
    Column(name="participant", kind="text", meaning="The participant, within the site."),
    Column(name="site", kind="text", meaning="The site."),
    Column(name="session", kind="text", meaning="The participant's session."),
    Column(name="task", kind="text", meaning="The task."),
    Column(name="group", kind="text", meaning="The participant's group."),
    Column(name="recipe", kind="text", meaning="The recipe that cleaned the recording."),
)
_QUALITY = (
    Column(name="verdict", kind="text", meaning="Good, ok or bad: the signer's, or else `rating`."),
    Column(name="rating", kind="text", meaning="The machine's: the worst of OHA, THV, CHV, RBC."),
    Column(
        name="checked",
        kind="text",
        meaning="Signed by a person, accepted by the machine under supervision, or unsigned.",
    ),
    Column(
        name="changes",
        kind="integer",
        meaning="Channels, epochs, components, cells, spans and stretches that review changed.",
    ),
    Column(name="stopped", kind="integer", meaning="1 if the recipe's stop rule fired, else 0."),
    Column(name="sfreq_hz", kind="number", unit="Hz", meaning="The cleaned signal's rate."),
    Column(name="length_s", kind="number", unit="s", meaning="The length before any rejection."),
    Column(name="n_channels", kind="integer", meaning="Scalp channels, rejected ones included."),
    Column(name="bad_channels", kind="text", meaning="Those that are rejected, with commas."),
    Column(name="n_epochs", kind="integer", meaning="Epochs before rejection."),
    Column(name="n_epochs_kept", kind="integer", meaning="Epochs that are kept."),
    Column(name="version", kind="text", meaning="Of the Eegret that made the run."),
)
_BETWEEN = "of the values between the two quantiles."
_STATISTICS = {
    "range": ("µV", "The highest value less the lowest."),
    "mean": ("µV", "The mean."),
    "median": ("µV", "The median."),
    "sd": ("µV", "The standard deviation."),
    "skewness": ("", "The skewness; missing for a constant channel."),
    "kurtosis": ("", "The excess kurtosis; missing for a constant channel."),
    "low_quantile": ("µV", "The quantile at 2.5%."),
    "high_quantile": ("µV", "The quantile at 97.5%."),
    "trimmed_mean": ("µV", f"The mean {_BETWEEN}"),
    "trimmed_sd": ("µV", f"The standard deviation {_BETWEEN}"),
    "is_normal": ("", "1 if a Kolmogorov-Smirnov test at 0.05 accepts normality, else 0."),
}


def whose(one: CaseDigest) -> list[Cell]:
    """The cells of `WHOSE`."""
    return [*(getattr(one.facts, column.name) for column in WHOSE[:-1]), one.recipe]


def quality_sheet(digests: Sequence[CaseDigest]) -> Sheet:
    """A row for each recording. A figure that does not apply to it is missing."""
    figures: dict[tuple[str, str], QualityFigure] = {}
    meanings: dict[str, dict[str, None]] = defaultdict(dict)
    for one in digests:
        for figure in one.figures:
            meanings[figure.name][figure.meaning] = None
            figures[figure.name, "after"] = figure
            if figure.before is not None:
                figures[figure.name, "before"] = figure

    def column(name: str, when: str) -> Column:
        figure = figures[name, when]
        return Column(
            name=name if when == "after" else f"{name}_before",
            kind="number",
            unit=figure.unit,
            meaning=f"{figure.label}, {when} cleaning. {' Or: '.join(meanings[name])}",
        )

    def rows() -> Iterator[Sequence[Cell]]:
        for one in digests:
            own = {figure.name: figure for figure in one.figures}
            yield [
                *whose(one),
                one.facts.verdict,
                one.rating,
                one.facts.checked,
                sum(change.count for change in one.changes),
                int(one.stopped),
                one.sfreq_hz,
                one.length_s,
                one.counts.channels.total,
                ", ".join(one.rejected_channels),
                one.counts.epochs.total,
                one.counts.epochs.kept,
                one.version,
                *(_value(own[name], when) if name in own else None for name, when in figures),
            ]

    columns = [*WHOSE, *_QUALITY, *(column(*key) for key in figures)]
    return Sheet("quality", "The quality of each recording", columns, rows)


def statistics_sheet(digests: Sequence[CaseDigest]) -> Sheet:
    """A row for each channel at each peek. Only recipes whose peeks keep statistics have any."""
    columns = [
        *WHOSE,
        Column(name="stage", kind="text", meaning="The stage after which the signal was measured."),
        Column(name="channel", kind="text", meaning="The scalp channel."),
        Column(name="rejected", kind="integer", meaning="1 if it was rejected by then, else 0."),
        *(
            Column(
                name=name,
                kind="integer" if name == "is_normal" else "number",
                unit=_STATISTICS[name][0],
                meaning=_STATISTICS[name][1],
            )
            for name in STATISTICS
        ),
    ]

    def rows() -> Iterator[Sequence[Cell]]:
        for one in digests:
            for peek in one.statistics:
                for channel, values in peek.channels.items():
                    yield [*whose(one), peek.stage, channel, int(channel in peek.rejected), *values]

    title = "Each channel's statistics after each stage, as the run left it before any review"
    return Sheet("channel-statistics", title, columns, rows)


def _value(figure: QualityFigure, when: str) -> float | None:
    """To 7 digits, which is all that a float32 signal has."""
    value = getattr(figure, when)
    return None if value is None else float(f"{value * (100 if figure.unit == '%' else 1):.7g}")
