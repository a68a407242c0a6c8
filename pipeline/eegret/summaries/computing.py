"""One analysis of a summary: its result, and its folder of files."""

import logging
from collections.abc import Sequence
from pathlib import Path

from eegret.analyses.analysing import analyse
from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.definitions import Analysis
from eegret.analyses.hdf5 import write_erps
from eegret.analyses.results import Result
from eegret.analyses.rules import InclusionOverride
from eegret.errors import EegretError
from eegret.progress import Progress
from eegret.summaries.documents import Absent, AnalysisOutcome
from eegret.summaries.folders import Draft
from eegret.summaries.tables import preview
from eegret.text import folded

_PREVIEWED = ("descriptives", "means-long", "review-correlations")
# Text is slow to write as mat, so that file has only what goes into statistics.
_FOR_MATLAB = ("means-long", "means-wide", "trials-long")

log = logging.getLogger(__name__)


def compute(
    analysis: Analysis,
    cases: Sequence[Case],
    overrides: Sequence[InclusionOverride],
    draft: Draft,
    work: Path,
    progress: Progress,
    *,
    animated: bool,
) -> tuple[AnalysisOutcome, Result | None]:
    """Whatever is wrong with this analysis, the rest of the summary can still be written."""
    progress("Begin", 0.0)
    try:
        result = analyse(
            analysis,
            cases,
            work,
            overrides=overrides,
            progress=lambda doing, share: progress(doing, 0.8 * share),
        )
    except EegretError as error:
        return AnalysisOutcome(analysis=analysis, problem=str(error)), None
    except OSError:
        raise
    except Exception as error:
        log.exception("An analysis failed.")
        problem = f"This is a fault in Eegret ({error!r}). Please report it."
        return AnalysisOutcome(analysis=analysis, problem=problem), None
    progress("Write the files", 0.8)
    return _write_files(result, cases, draft, animated=animated), result


def with_shared_overrides(
    analysis: Analysis,
    shared: Sequence[InclusionOverride],
    cases: Sequence[Case],
    everyone: Sequence[CaseFacts | Absent],
) -> Analysis:
    """Those that name nobody in the whole study are passed on too, so that the analysis warns."""
    tasks = set(map(folded, analysis.tasks))
    own = [case.facts for case in cases if not tasks or folded(case.facts.task) in tasks]
    taken = [one for one in shared if _names(one, own) or not _names(one, everyone)]
    rules = analysis.include.model_copy(update={"by_hand": (*taken, *analysis.include.by_hand)})
    return analysis.model_copy(update={"include": rules})


def _names(override: InclusionOverride, recordings: Sequence[CaseFacts | Absent]) -> bool:
    if override.recording:
        return any(folded(one.recording) == folded(override.recording) for one in recordings)
    return any(
        folded(one.participant) == folded(override.participant)
        and folded(override.site) in ("", folded(one.site))
        for one in recordings
    )


def _write_files(
    result: Result, cases: Sequence[Case], draft: Draft, *, animated: bool
) -> AnalysisOutcome:
    summary = result.summary
    analysis, name, stem = summary.analysis, summary.analysis.name, summary.analysis.stem
    folder, sheets = draft.root / "analyses" / stem, result.sheets
    paths = draft.write_csvs(sheets, folder, name)
    animation = None
    if summary.frame:
        draft.write_together(sheets, folder / f"{stem}.xlsx", "All these tables, for Excel", name)
        chosen = [sheet for sheet in sheets if sheet.name in _FOR_MATLAB]
        title = f"The means{' and single trials' * (analysis.kind != 'rest')}, for MATLAB"
        draft.write_together(chosen, folder / f"{stem}.mat", title, name)
    if summary.frame and analysis.kind == "erp":
        with draft.unless_refused(file := folder / "erps.h5"):
            write_erps(result, cases, file)
            draft.add(file, "Average and single-trial ERPs at every channel, as HDF5", name)
    if animated and summary.has_animation:
        result.write_animation(file := folder / "scalp-maps.gif")
        animation = draft.add(file, "The scalp maps over time", name)
    by_name = {sheet.name: sheet for sheet in sheets}
    previews = [preview(by_name[table], paths[table]) for table in _PREVIEWED if table in by_name]
    return AnalysisOutcome(
        analysis=analysis, result=summary, previews=tuple(previews), animation=animation
    )
