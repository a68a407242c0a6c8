"""`write_summary`: from a study's cases to its folder of tables, figures and methods."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from eegret.analyses.cases import Case
from eegret.analyses.choosing import Progress
from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.findings import Finding
from eegret.measures.results import Measures
from eegret.summaries.documents import Absent, SummaryDocument


def write_summary(
    cases: Sequence[Case],
    analyses: Sequence[Analysis],
    folder: Path,
    *,
    title: str = "",
    overrides: Mapping[str, Sequence[InclusionOverride]] | None = None,
    absent: Sequence[Absent] = (),
    notes: Sequence[Finding] = (),
    measures_of: Callable[[Case], Measures | None] | None = None,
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
    raise NotImplementedError
