"""From cleaned recordings to files: signals for other programs, and a study's results."""

from collections.abc import Sequence
from pathlib import Path

from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.definitions import Analysis, ErpAnalysis, RestAnalysis, TimeFrequencyAnalysis
from eegret.errors import AnalysisError
from eegret.exports.bids import write_bids
from eegret.exports.signals import write_cleaned
from eegret.progress import Progress
from eegret.summaries import write_summary

__all__ = [
    "Case",
    "CaseFacts",
    "ErpAnalysis",
    "RestAnalysis",
    "TimeFrequencyAnalysis",
    "summarise",
    "write_bids",
    "write_cleaned",
]


def summarise(
    cases: Sequence[Case],
    folder: str | Path,
    *,
    analyses: Sequence[Analysis] = (),
    title: str = "",
    work: str | Path | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a study's tables, figures, methods and report, with one recording open at a time.

    Parameters
    ----------
    cases
        The study's cleaned recordings.
    folder
        Gets what `eegret run` writes into `summary/`. An earlier summary's files are replaced.
    analyses
        With none, the default ones are computed.
    title
        The study's name.
    work
        A folder for small files of each recording, so that the next call reads only the signals
        that have changed. It is for one study. By default nothing is kept.
    progress
        Is told what is being done, and the share that is done already.

    Returns
    -------
    list of Path
        The files that were written.

    Raises
    ------
    AnalysisError
        If a case cannot be opened, or one of `analyses` cannot be computed. All else has been
        written by then.
    """
    document = write_summary(
        cases,
        analyses,
        Path(folder),
        title=title,
        work=None if work is None else Path(work),
        progress=progress,
    )
    problems = [f"{one.recording} is left out. {one.problem}" for one in document.absent]
    problems += [
        f"{one.analysis.name} could not be computed. {one.problem}"
        for one in document.analyses
        if one.problem and analyses
    ]
    if problems:
        raise AnalysisError(" ".join([*problems, f"The rest is in {folder}."]))
    return [Path(folder, file.path) for file in document.files]
