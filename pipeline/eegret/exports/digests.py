"""All that a study's tables and methods need of one recording, without its signal."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from typing import Literal

import numpy as np
from pydantic import JsonValue

from eegret.analyses.cases import Case, CaseFacts
from eegret.cleaning import Cleaned
from eegret.decisions import MACHINE, Kind, Verdict
from eegret.logs import LogEntry
from eegret.measures import measure
from eegret.measures.results import Counts, Measures, QualityFigure, Rating, Trials
from eegret.peeks import ChannelStatistics
from eegret.runs import Run
from eegret.steps.catalogue import catalogue
from eegret.steps.step import Repair
from eegret.values import Value

STATISTICS = tuple(
    name for name in ChannelStatistics.model_fields if not name.startswith(("channel", "histogram"))
)
_LIBRARIES = {"MNE-Python": "mne", "NumPy": "numpy", "SciPy": "scipy"}


class StepTaken(Value):
    """As in `LogEntry`."""

    step: str
    title: str
    description: str
    citation: str
    package: str | None
    parameters: dict[str, JsonValue]
    skipped: str | None
    is_idle: bool
    """It is a repair, and nothing that it repairs is rejected."""


class StageStatistics(Value):
    stage: str
    rejected: tuple[str, ...]
    channels: dict[str, tuple[float | None, ...]]
    """In the order of `STATISTICS`."""


class Change(Value):
    """How many items of one kind review rejected, or kept, against the machine."""

    kind: Kind
    verdict: Verdict
    count: int


class CaseDigest(Value):
    """It holds as long as the final review does. `facts` can be replaced without making it anew."""

    format: Literal[1] = 1
    facts: CaseFacts
    recipe: str
    recipe_title: str
    extends: str | None
    version: str
    """Of the Eegret that made the run."""
    libraries: dict[str, str]
    """The versions with which the cleaned signal was computed."""
    steps: tuple[StepTaken, ...]
    epoching: str
    """A sentence for the methods."""
    is_erp: bool
    sfreq_hz: float
    length_s: float
    stopped: bool
    """The recipe's stop rule fired."""
    rating: Rating
    figures: tuple[QualityFigure, ...]
    counts: Counts
    conditions: dict[str, Trials]
    rejected_channels: tuple[str, ...]
    changes: tuple[Change, ...]
    is_rerun: bool
    statistics: tuple[StageStatistics, ...]


def digest(
    case: Case, *, measures: Measures | None = None, cleaned: Cleaned | None = None
) -> CaseDigest:
    """Reduce a case to what the study's tables and its methods say of it.

    Give the final review's `measures` if they are at hand, and no signal is read. Give `cleaned`
    if the final review is open already.
    """
    cleaned = cleaned or case.reviewed()
    run, measures = cleaned.run, measures or measure(cleaned)
    rejected = [decision for decision in cleaned.decisions if decision.verdict == "reject"]
    kinds = {decision.kind for decision in rejected}
    return CaseDigest(
        facts=case.facts,
        recipe=run.recipe.name,
        recipe_title=run.recipe.title,
        extends=run.recipe.extends,
        version=run.version,
        libraries={name: version(package) for name, package in _LIBRARIES.items()},
        steps=tuple(_taken(entry, kinds) for entry in run.log),
        epoching=_epoching(run),
        is_erp=run.base.epochs.is_erp,
        sfreq_hz=run.base.sfreq,
        length_s=run.base.timeline.seconds,
        stopped=any(finding.level == "stop" for finding in run.findings),
        rating=measures.rating,
        figures=tuple(measures.figures),
        counts=measures.counts,
        conditions=measures.conditions,
        rejected_channels=tuple(d.target for d in rejected if d.kind == "channel"),
        changes=tuple(
            Change(kind=kind, verdict=verdict, count=count)
            for (kind, verdict), count in Counter(_changes(case, cleaned)).items()
        ),
        is_rerun=bool(run.imposed),
        statistics=tuple(
            StageStatistics(
                stage=peek.stage,
                rejected=peek.rejected,
                channels={
                    one.channel: tuple(getattr(one, name) for name in STATISTICS)
                    for one in peek.statistics
                },
            )
            for peek in run.peeks
            if peek.statistics
        ),
    )


def _taken(entry: LogEntry, rejected: set[Kind]) -> StepTaken:
    step = catalogue().get(entry.step)
    repairs = step.repairs if step and issubclass(step, Repair) else ()
    return StepTaken(
        **entry.model_dump(include=set(StepTaken.model_fields)),
        is_idle=bool(repairs) and rejected.isdisjoint(repairs),
    )


def _changes(case: Case, cleaned: Cleaned) -> Iterator[tuple[Kind, Verdict]]:
    """Channels and epochs count however they came to change, as through a span or a rerun.

    The other kinds count where a person judged them, since a rerun finds them anew.
    """
    run = cleaned.run
    alone = case.machine() if run.imposed and case.machine else Cleaned(run, [])
    machine = {(d.kind, d.target): d.verdict for d in alone.decisions}
    for decision in cleaned.decisions:
        if decision.kind in ("channel", "epoch"):
            before = machine.get((decision.kind, decision.target))
        else:
            before = None if decision.by == MACHINE else decision.machine_verdict
        if before not in (None, decision.verdict):
            yield decision.kind, decision.verdict


def _epoching(run: Run) -> str:
    """By the recipe's own times where it gave them, since samples round them at each rate."""
    grid, asked = run.base.epochs, run.recipe.epochs
    if not grid.is_erp:
        overlap_s = (grid.length - np.diff(grid.onsets).min(initial=grid.length)) / grid.sfreq
        overlap = f" that overlapped by {overlap_s:.4g} s" * bool(overlap_s)
        return f"The data were cut into epochs of {grid.length / grid.sfreq:.4g} s{overlap}."

    def span(first_s: float, last_s: float) -> str:
        return f"{1000 * first_s:.0f} to {1000 * last_s:.0f} ms".replace("-", "−")

    window = (asked.tmin_s, asked.tmax_s) if asked.all_conditions else grid.times[[0, -1]]
    sentence = f"Epochs ran from {span(*window)} around each event"
    if not grid.baseline:
        return f"{sentence}, with no baseline correction."
    baseline = asked.baseline_s if isinstance(asked.baseline_s, tuple) else (window[0], 0)
    return f"{sentence}, and their mean from {span(*baseline)} was subtracted."
