"""The analyses of a study for which nobody has defined any."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from eegret.analyses.cases import Case
from eegret.analyses.definitions import (
    GFP,
    N1,
    Analysis,
    Cluster,
    ErpAnalysis,
    RestAnalysis,
    WindowMeasure,
)
from eegret.analyses.rules import InclusionRules, TrialRules

_ANY_VERDICT = ("good", "ok", "bad")
_LONGEST_S = 30.0
_MIDLINE = ("Fz", "Cz", "Pz")


class _Epochs(NamedTuple):
    is_erp: bool
    first_s: float
    last_s: float
    longest_piece_s: float
    midline: frozenset[str]


def default_analyses(cases: Sequence[Case]) -> list[Analysis]:
    """APP's measures: those of rest, and for each task with events the GFP and its N1.

    Nobody has chosen rules, so they exclude no recording that can be analysed, and only flag
    outliers. The midline's waves are plotted and not measured, since only a hypothesis can give
    their windows. No signal is read.
    """
    by_task: dict[str | None, list[_Epochs | None]] = defaultdict(list)
    for case in cases:
        by_task[case.facts.task].append(_epochs(case))
    erps = {task: [e for e in own if e and e.is_erp] for task, own in by_task.items()}
    erps = {task: own for task, own in erps.items() if own}
    # A task that cannot be opened at all goes with rest, where its recordings' reasons are told.
    resting = {
        task: found
        for task, own in by_task.items()
        if (found := [e for e in own if e and not e.is_erp]) or task not in erps
    }

    analyses: list[Analysis] = []
    if resting:
        longest_s = max((e.longest_piece_s for own in resting.values() for e in own), default=4)
        analyses.append(
            RestAnalysis(
                tasks=() if None in resting else tuple(filter(None, resting)),
                segment_s=min(4, max(1, longest_s)),
                include=InclusionRules(verdicts=_ANY_VERDICT),
            )
        )
    if None in erps:
        return [*analyses, _erp("ERP", (), [e for own in erps.values() for e in own])]
    for task, epochs in erps.items():
        erp = _erp(f"ERP {task}"[:200] if len(erps) > 1 else "ERP", (task or "",), epochs)
        if erp.stem in (analysis.stem for analysis in analyses):
            erp = erp.model_copy(update={"name": f"ERP {len(analyses) + 1} {task}"[:200]})
        analyses.append(erp)
    return analyses


def _erp(name: str, tasks: tuple[str, ...], epochs: Sequence[_Epochs]) -> ErpAnalysis:
    first_s = max(-_LONGEST_S, *(one.first_s for one in epochs))
    last_s = min(_LONGEST_S, *(one.last_s for one in epochs))
    if first_s >= last_s:
        first_s, last_s = 0.0, N1.window_s[1]
    window_s = (max(0.0, first_s) if last_s > 0 else first_s, last_s)
    measures = [WindowMeasure(name="gfp", region=GFP, window_s=window_s)]
    measures += [N1] * (first_s <= N1.window_s[0] and N1.window_s[1] <= last_s)
    include = TrialRules(verdicts=_ANY_VERDICT, outliers="flag")
    shared = (site for site in _MIDLINE if all(site in one.midline for one in epochs))
    clusters = tuple(Cluster(name=site, channels=(site,)) for site in shared)
    return ErpAnalysis(
        name=name, tasks=tasks, measures=tuple(measures), clusters=clusters, include=include
    )


def _epochs(case: Case) -> _Epochs | None:
    try:
        base = case.reviewed().run.base
    except Exception:  # `analyse` meets the same error, and reports it.
        return None
    longest = max(stop - start for start, stop in base.timeline.pieces())
    times = base.epochs.times
    midline = frozenset(_MIDLINE).intersection(base.layout.scalp_rows)
    return _Epochs(
        base.epochs.is_erp, float(times[0]), float(times[-1]), longest / base.sfreq, midline
    )
