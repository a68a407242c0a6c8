"""`write_summary`: from a study's cases to its folder of tables, figures and methods."""

import json
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from eegret import __version__
from eegret.analyses.cases import Case, CaseFacts, require_own_names
from eegret.analyses.defaults import default_analyses
from eegret.analyses.definitions import Analysis
from eegret.analyses.flow import Tally
from eegret.analyses.results import Result, ResultChart
from eegret.analyses.rules import InclusionOverride
from eegret.exports.digests import CaseDigest
from eegret.exports.methods import Methods, methods
from eegret.exports.rejections import rejection_levels
from eegret.figures.rejections import rejection_plate
from eegret.findings import Finding
from eegret.progress import Progress, silent
from eegret.summaries.computing import compute, with_shared_overrides
from eegret.summaries.digesting import MeasuresOf, digest_all
from eegret.summaries.documents import ABSENCES, Absent, AnalysisOutcome, SummaryDocument
from eegret.summaries.folders import Draft, drafting
from eegret.summaries.report import render_summary
from eegret.summaries.tables import write_study_tables
from eegret.wording import counted, listing


def write_summary(
    cases: Sequence[Case],
    analyses: Sequence[Analysis],
    folder: Path,
    *,
    title: str = "",
    overrides: Mapping[str, Sequence[InclusionOverride]] | None = None,
    by_hand: Sequence[InclusionOverride] = (),
    absent: Sequence[Absent] = (),
    notes: Sequence[Finding] = (),
    measures_of: MeasuresOf | None = None,
    work: Path | None = None,
    progress: Progress | None = None,
) -> SummaryDocument:
    """Write a study's tables, figures, methods and report, with one recording open at a time.

    An analysis that cannot be computed says why in the document, and the rest is still written.

    Parameters
    ----------
    cases
        The cleaned recordings. There may be none.
    analyses
        With none, the default ones are computed.
    folder
        The files of an earlier summary in it are replaced, once the new one is whole. Others stay.
    title
        The study's name.
    overrides
        Of the inclusion rules, in order, by the name of their analysis.
    by_hand
        Overrides for every analysis. An analysis's own outrank them.
    absent
        The recordings that have no cleaned signal, so that the flow counts them.
    notes
        What else the summary's readers should know.
    measures_of
        Gives those of a case's final review, if they are at hand. That saves reading its signal.
    work
        Keeps small files of each recording, so that the next call reads only the signals that have
        changed. Those of recordings that are no longer among `cases` are deleted. It is for one
        call at a time. By default nothing is kept.
    progress
        Is told what is being done, and the share that is done already.
    """
    tell, overrides = progress or silent, overrides or {}
    require_own_names("recordings", [case.facts.recording for case in cases])
    require_own_names("analyses", [analysis.stem for analysis in analyses])
    with drafting(folder) as draft:
        work = work or draft.scratch
        digests = digest_all(cases, measures_of, work, draft.scratch, _part(tell, 0.0, 0.2))
        cases, absent = digests.cases, [*absent, *digests.unreadable]
        chosen = list(analyses) or default_analyses(cases)
        everyone: list[CaseFacts | Absent] = [*(case.facts for case in cases), *absent]

        outcomes, results = [], list[Result]()
        for number, analysis in enumerate(chosen):
            width = 0.7 / len(chosen)
            outcome, result = compute(
                with_shared_overrides(analysis, by_hand, cases, everyone),
                cases,
                overrides.get(analysis.name, ()),
                draft,
                work / "analyses" / analysis.stem,
                _part(tell, 0.2 + number * width, width, f"{analysis.name}: "),
                # The GIF would double the wait of someone who only cleans one file.
                animated=bool(analyses) or len(cases) > 1,
            )
            outcomes.append(outcome)
            results += [result] if result else []
        for stale in set(work.glob("analyses/*")) - {result.folder for result in results}:
            shutil.rmtree(stale)

        tell("Write the tables", 0.9)
        rejected = write_study_tables(draft, digests, absent, results)
        flow = Tally.of(len(cases), Counter(one.status for one in absent), ABSENCES)
        text = methods(digests, paragraphs=_paragraphs(flow, outcomes)) if cases else None
        _write_methods(draft, text)

        tell("Write the report", 0.96)
        document = SummaryDocument(
            version=__version__,
            title=title,
            flow=flow,
            absent=tuple(absent),
            fingerprints=digests.fingerprints,
            unsigned=tuple(c.facts.recording for c in cases if c.facts.checked == "unsigned"),
            notes=(*notes, *draft.notes),
            has_defaults=not analyses,
            analyses=tuple(outcomes),
            rejection=_rejection_chart(digests) if cases else None,
            rejected=rejected,
            methods=text,
            files=draft.files,
        )
        draft.write_text("report.html", "The study’s report", render_summary(document, draft.root))
        document = document.model_copy(update={"files": draft.files})
        draft.publish(document)
    return document


def _part(progress: Progress, start: float, width: float, prefix: str = "") -> Progress:
    return lambda doing, share: progress(prefix + doing, start + width * share)


def _paragraphs(flow: Tally, outcomes: Sequence[AnalysisOutcome]) -> Iterator[str]:
    if flow.left_out:
        yield (
            f"These figures leave out {flow.total - flow.analysed} of the study’s "
            f"{counted(flow.total, 'recording')}: {listing(flow.reasons())}."
        )
    for outcome in outcomes:
        if outcome.result and outcome.result.frame:
            yield " ".join([f"Analysis “{outcome.analysis.name}”.", *outcome.result.methods])


def _write_methods(draft: Draft, text: Methods | None) -> None:
    markdown = text.markdown() if text else "# Methods\n\nNo recording has been cleaned.\n"
    draft.write_text("methods.md", "The methods, with references and parameters", markdown)


def _rejection_chart(digests: Sequence[CaseDigest]) -> ResultChart:
    figure, caption = rejection_plate(rejection_levels(digests))
    return ResultChart(
        name="what-was-rejected",
        subject="What was rejected",
        title="What was rejected",
        caption=caption,
        figure=json.loads(figure.to_json()),
    )
