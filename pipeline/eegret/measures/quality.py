"""Quality figures. The first four are from Pedroni et al. (2019)."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from eegret.arrays import FloatArray
from eegret.decisions import Kind, Verdict
from eegret.measures.over_cleaning import PowerKept
from eegret.measures.profiles import LIMIT_UV, Profile, sme_window
from eegret.measures.results import Counts, QualityFigure
from eegret.numerics.iclabel import CLASSES
from eegret.numerics.line_noise import peak_prominence_db

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned

_BAND = "at 1–40 Hz with 7–14 Hz left out"
_ARTEFACTS = [f"iclabel_{name}" for name in CLASSES if name not in ("brain", "other")]
_POOLED = "ICLabel's five artefact classes in the kept components, each a value, as in EPOS."
_SUMMED = "Each kept component's sum over ICLabel's five artefact classes."
_MEANINGS = {
    "oha": ("High values (OHA)", "%", f"Values beyond ±{LIMIT_UV:g} µV, {_BAND}."),
    "thv": (
        "Noisy time (THV)",
        "%",
        f"Time with an SD across channels over {LIMIT_UV:g} µV, {_BAND}.",
    ),
    "chv": ("Noisy channels (CHV)", "%", f"Channels with an SD over {LIMIT_UV:g} µV, {_BAND}."),
    "rbc": ("Bad channels (RBC)", "%", "Channels rejected for the whole recording."),
    "interpolated": (
        "Interpolated",
        "%",
        "Of the kept epochs' data: channels, cells and stretches.",
    ),
    "time_kept": ("Time kept", "%", "Epochs kept, of all epochs."),
    "sme": ("SME", "µV", "Standard error of the mean over {window}, at 1–40 Hz; median channel."),
    "baseline_variance": (
        "Baseline variance",
        "µV²",
        "The ERP's variance before the event, at 1–40 Hz; median channel.",
    ),
    "line_noise": ("Line noise", "dB", "The mains peak over its neighbours in the mean spectrum."),
    "variance_kept": ("Variance kept", "%", "What the repairs left of the kept data, at 1–40 Hz."),
    "alpha_kept": (
        "Posterior alpha kept",
        "%",
        "What the repairs left of the kept data, at 8–13 Hz.",
    ),
    "channels_kept": ("Channels kept", "%", "Scalp channels that were not rejected."),
    "components_rejected": ("Components rejected", "%", "Of all components."),
    "ica_variance_kept": (
        "Variance in kept components",
        "%",
        "Of the data on which the components were fitted.",
    ),
    "long_epochs_rejected": (
        "Long epochs rejected",
        "",
        "EPOS's long epochs in the spans that are rejected.",
    ),
    "artefact_class_mean": ("Artefact probability, mean", "", _POOLED),
    "artefact_class_median": ("Artefact probability, median", "", _POOLED),
    "artefact_sum_mean": ("Summed artefact probability, mean", "", _SUMMED),
    "artefact_sum_median": ("Summed artefact probability, median", "", _SUMMED),
}


def quality_figures(
    cleaned: "Cleaned", after: Profile | None, power: PowerKept, counts: Counts
) -> list[QualityFigure]:
    """Those that apply to this run, not yet rated. `after` is None if no epoch is kept."""
    grid = cleaned.run.base.epochs
    first, last = 1000 * grid.times[sme_window(grid)][[0, -1]]
    figures = []
    for name, before_value, after_value in _values(cleaned, after, power, counts):
        if before_value is None and after_value is None:
            continue
        label, unit, meaning = _MEANINGS[name]
        figures.append(
            QualityFigure(
                name=name,
                label=label,
                unit=unit,
                before=before_value,
                after=after_value,
                meaning=meaning.format(window=f"{first:.0f} to {last:.0f} ms"),
            )
        )
    return figures


def _values(
    cleaned: "Cleaned", after: Profile | None, power: PowerKept, counts: Counts
) -> Iterator[tuple[str, float | None, float | None]]:
    run = cleaned.run
    grid, line_freq = run.base.epochs, run.base.line_freq

    def both(
        name: str, of: Callable[[Profile], float | None]
    ) -> tuple[str, float | None, float | None]:
        return name, of(run.uncleaned), of(after) if after else None

    channels, epochs = counts.channels, counts.epochs
    yield both("oha", lambda p: float(p.high_values.mean()))
    yield both("thv", lambda p: float(p.high_times.mean()))
    yield both("chv", lambda p: float(np.mean(p.channel_sd > LIMIT_UV)))
    yield "rbc", None, (channels.total - channels.kept) / channels.total
    if epochs.kept:
        yield "interpolated", None, 1 - counts.cells.kept / (channels.total * epochs.kept)
    yield "time_kept", None, epochs.kept / epochs.total
    if grid.is_erp:
        yield both("sme", _sme)
    if grid.is_erp and (early := grid.times < 0).sum() > 1:
        yield both(
            "baseline_variance",
            lambda p: float(np.median(p.banded_average[:, early].var(axis=1))),
        )
    if line_freq:
        freqs = grid.frequencies
        yield both(
            "line_noise", lambda p: _number(peak_prominence_db(freqs, p.spectrum, line_freq))
        )
    yield "variance_kept", None, power.variance
    yield "alpha_kept", None, power.alpha
    for name, value in _epos_metrics(cleaned, counts):
        yield name, None, value


def _epos_metrics(cleaned: "Cleaned", counts: Counts) -> Iterator[tuple[str, float]]:
    """The five metrics of Rodrigues et al. (2021), as far as the recipe gives rise to them."""
    run = cleaned.run

    def evidence(kind: Kind, verdict: Verdict) -> list[dict[str, float]]:
        chosen = (d for d in cleaned.decisions if (d.kind, d.verdict) == (kind, verdict))
        return [{e.criterion: e.value for e in decision.evidence} for decision in chosen]

    yield "channels_kept", counts.channels.kept / counts.channels.total
    if counts.components.total:
        yield "components_rejected", 1 - counts.components.kept / counts.components.total
        judged = {d.target.partition(":")[0] for d in cleaned.decisions if d.kind == "component"}
        shares = [
            run.decompositions[name].variance_share(~removed)
            for name, removed in cleaned.rejected.components.items()
            if name in judged
        ]
        yield "ica_variance_kept", float(np.prod(shares))
    if any(entry.step == "epos_segments" and not entry.skipped for entry in run.log):
        spans = evidence("span", "reject")
        yield "long_epochs_rejected", sum(span.get("epos_long_epochs", 0) for span in spans)
    if labelled := [kept for kept in evidence("component", "keep") if _ARTEFACTS[0] in kept]:
        classes = np.array([[kept[name] for name in _ARTEFACTS] for kept in labelled])
        for name, values in (("class", classes), ("sum", classes.sum(axis=1))):
            yield f"artefact_{name}_mean", float(values.mean())
            yield f"artefact_{name}_median", float(np.median(values))


def _sme(profile: Profile) -> float | None:
    n = len(profile.epochs)
    return float(np.median(profile.window_mean.std(axis=0, ddof=1)) / np.sqrt(n)) if n > 1 else None


def _number(value: FloatArray | None) -> float | None:
    return None if value is None else float(value)
