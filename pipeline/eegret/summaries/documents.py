"""`summary.json`: all that a screen or a report shows of a study's summary."""

from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationError

from eegret.analyses.definitions import Analysis
from eegret.analyses.flow import Tally
from eegret.analyses.results import AnalysisSummary, ResultChart
from eegret.errors import AnalysisError
from eegret.exports.methods import Methods
from eegret.exports.sheets import Column
from eegret.findings import Finding
from eegret.values import Value, parse_stored

DOCUMENT = "summary.json"

Absence = Literal[
    "failed", "needs_input", "waiting", "stopped", "unfinished", "unreadable", "unsigned"
]
ABSENCES: dict[str, str] = {
    "failed": "could not be cleaned",
    "needs_input": "needed an answer before cleaning",
    "waiting": "were not cleaned yet",
    "stopped": "were held back by the recipe’s stop rule",
    "unfinished": "were cleaned only up to a stage",
    "unreadable": "had results that could not be read",
    "unsigned": "were unsigned",
}
"""Each ends a sentence that begins with a count."""


class Absent(Value):
    """A recording with no cleaned signal to summarise. The flow and `quality.csv` count it."""

    recording: str
    participant: str | None = None
    site: str | None = None
    session: str | None = None
    task: str | None = None
    group: str | None = None
    status: Absence
    """`waiting` is queued or running, `stopped` held back by the recipe's stop rule, and
    `unfinished` cleaned only up to a stage. `unsigned` is for a summary of signed ones only."""
    problem: str = ""
    """A sentence, which everyone who gets the summary will read."""


class SummaryFile(Value):
    path: str
    """Within the summary's folder, with forward slashes."""
    title: str
    analysis: str | None
    """The name of the analysis that it belongs to, if only to one."""
    size_bytes: int


class Preview(Value):
    """The first rows of a table."""

    name: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]
    n_rows: int
    """Of the whole table."""
    path: str
    """Of the whole table, as CSV."""


class AnalysisOutcome(Value):
    """It has a `result`, or else a `problem`."""

    analysis: Analysis
    result: AnalysisSummary | None = None
    problem: str | None = None
    """Why it could not be computed."""
    previews: tuple[Preview, ...] = ()
    """`descriptives`, `means-long` and `review-correlations`, as far as they exist."""
    animation: str | None = None
    """The GIF's path."""


class SummaryDocument(Value):
    """It names participants and their groups, so reviewers must not see it."""

    format: Literal[1] = 1
    version: str
    """Of the Eegret that wrote it."""
    title: str
    flow: Tally
    """From all recordings to the cleaned ones. Each analysis has its own flow from there."""
    absent: tuple[Absent, ...]
    fingerprints: dict[str, str]
    """Of each cleaned recording's review, as it was summarised."""
    unsigned: tuple[str, ...]
    """The cleaned recordings that neither a person signed nor the machine accepted."""
    notes: tuple[Finding, ...]
    """On the whole summary. Each analysis has its own."""
    has_defaults: bool
    """Nobody defined an analysis, so these are the default ones."""
    analyses: tuple[AnalysisOutcome, ...]
    rejection: ResultChart | None
    """None, as the next two are, if no recording was cleaned."""
    rejected: Preview | None
    """The shares by group, site, recipe and task."""
    methods: Methods | None
    files: tuple[SummaryFile, ...]
    """All but `summary.json` itself."""

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            return parse_stored(cls, (folder / DOCUMENT).read_bytes(), name="The summary")
        except (OSError, ValidationError) as error:
            raise AnalysisError("The summary is missing or damaged. Compute it again.") from error
