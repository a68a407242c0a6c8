"""`analyse`: from a study's cases to the result of one analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from eegret import __version__
from eegret.analyses import columns
from eegret.analyses.cases import Case, require_own_names
from eegret.analyses.changes import Changes
from eegret.analyses.charting import animation_of, charts_of
from eegret.analyses.choosing import Choice, choose, method_for, reviewed_visits
from eegret.analyses.definitions import Analysis, TimeFrequencyAnalysis
from eegret.analyses.describing import (
    describe_differences,
    describe_frame,
    describe_inclusion,
    design_notes,
    study_notes,
)
from eegret.analyses.design import Design
from eegret.analyses.evoked import Evoked
from eegret.analyses.flow import StudyFlow
from eegret.analyses.grand import MOST_GROUPS, Grand
from eegret.analyses.method import Method
from eegret.analyses.overlays import Overlay, overlays
from eegret.analyses.people import Person, gather
from eegret.analyses.reducing import Reader, Source
from eegret.analyses.results import AnalysisSummary, Result, ResultChart
from eegret.analyses.rules import InclusionOverride
from eegret.analyses.spools import Spool
from eegret.analyses.surveys import AVERAGE
from eegret.analyses.tabulating import Tables, inclusion_table
from eegret.exports.references import cited_in
from eegret.figures.animation import Animation
from eegret.findings import Finding
from eegret.progress import Progress, silent
from eegret.text import folded
from eegret.wording import suggestion


@dataclass
class _Parts:
    spools: list[Spool]
    notes: list[Finding] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    charts: list[ResultChart] = field(default_factory=list)
    animation: Animation | None = None


def analyse(
    analysis: Analysis,
    cases: Sequence[Case],
    folder: Path,
    *,
    overrides: Sequence[InclusionOverride] = (),
    progress: Progress | None = None,
) -> Result:
    """Compute an analysis over a study's recordings, and store its result.

    One participant's data are in memory at a time. A recording that cannot be opened or analysed
    is left out, with the reason in its decision.

    Parameters
    ----------
    analysis
        From `parse_analyses`, a recipe, or `default_analyses`.
    cases
        All of the study's. Those of tasks that the analysis does not name are passed over.
    folder
        This analysis's own. It keeps the result, and a small file for each recording, so that the
        next call reads only the signals that have changed. Files of recordings that are no longer
        among `cases` are deleted.
    overrides
        Of the inclusion rules, in order. They come after those in the analysis itself.
    progress
        Is told what is being done, and the share that is done already.

    Raises
    ------
    AnalysisError
        If the analysis does not fit the study, as when no recording has a channel that it names.
    """
    progress = progress or silent
    own, notes = _of_its_tasks(analysis, cases)
    people, remarks = gather(own, analysis)
    reader = Reader(analysis, folder)
    choice = choose(analysis, people, [*analysis.include.by_hand, *overrides], reader, progress)
    flow, method = StudyFlow.of(choice), choice.method
    notes += [*remarks, *choice.notes, *study_notes(analysis, choice, flow)]

    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".writing-", dir=folder) as temporary:
        scratch = Path(temporary)
        if method:
            parts = _computed(analysis, choice, method, reader, scratch, progress)
        else:
            parts = _Parts([Spool(columns.MEASURES, scratch)])
        parts.spools.append(inclusion_table(people, choice.decisions, scratch))
        notes += parts.notes
        sentences = [
            *describe_inclusion(analysis, choice, flow),
            *(note.message for note in notes if note.level == "info"),
            *parts.sentences,
        ]
        summary = AnalysisSummary(
            version=__version__,
            analysis=analysis,
            frame=method.frame if method else None,
            decisions=tuple(choice.decisions.values()),
            flow=flow,
            notes=tuple(dict.fromkeys(notes)),
            peaks=tuple(method.peaks) if isinstance(method, Evoked) else (),
            charts=tuple(parts.charts),
            tables=tuple(spool.facts for spool in parts.spools),
            has_animation=parts.animation is not None,
            methods=tuple(sentences),
            references=tuple(map(str, cited_in(" ".join(sentences)))),
        )
        result = Result.store(folder, summary, parts.spools, parts.animation)
    reader.tidy(choice.decisions)
    return result


def _of_its_tasks(analysis: Analysis, cases: Sequence[Case]) -> tuple[list[Case], list[Finding]]:
    require_own_names("recordings", [case.facts.recording for case in cases])
    known = {folded(task): task for case in cases if (task := case.facts.task)}
    notes = [
        Finding(
            code="task_unknown",
            message=f"No recording is of the task {task}.{suggestion(task, known.values())}",
            level="warning",
        )
        for task in analysis.tasks
        if folded(task) not in known
    ]
    wanted = set(map(folded, analysis.tasks))
    return [case for case in cases if not wanted or folded(case.facts.task) in wanted], notes


def _computed(
    analysis: Analysis,
    choice: Choice,
    method: Method,
    reader: Reader,
    scratch: Path,
    progress: Progress,
) -> _Parts:
    people, design = choice.people, Design.of(choice)
    progress("Average the participants", 0.6)
    groups = design.groups if len(design.groups) <= MOST_GROUPS else []
    grand = Grand(list(design.names), design.pairs, groups)
    for person in people:
        grand.add(person.group, reviewed_visits(person, reader, method), method)
    if isinstance(method, Evoked):
        method.find_peaks(grand)

    cases = [case for person in people for case in person.cases]
    surveys = (choice.surveys[case.facts.recording] for case in cases)
    tables = Tables(analysis.name, method, design, surveys, scratch)
    is_reviewed = any(case.machine for case in cases)
    changes = Changes(reader, method, design, scratch) if is_reviewed else None
    for number, person in enumerate(people):
        progress("Take the measures", 0.62 + 0.13 * number / len(people))
        _tabulate(person, reader, method, design, tables, changes)
    parts = _Parts(
        tables.finish(),
        notes=[*design_notes(analysis, choice, design), *method.notes(), *tables.notes()],
        sentences=[
            describe_frame(method.frame),
            *method.describe(),
            *describe_differences(analysis, design),
        ],
    )
    if changes:
        parts.spools += changes.finish()
        parts.notes += changes.notes
        parts.sentences += changes.describe()

    compared, drawn = method, list[Overlay]()
    if not isinstance(analysis, TimeFrequencyAnalysis):
        if method.frame.reference != AVERAGE:
            compared = method_for(analysis, method.frame.model_copy(update={"reference": AVERAGE}))
        drawn, notes = overlays(
            people, reader, compared, lambda done: progress("Compare cleanings", 0.75 + 0.2 * done)
        )
        parts.notes += notes
    progress("Draw the charts", 0.95)
    parts.charts = charts_of(method, design, grand, tables, changes, (compared, drawn))
    if analysis.kind != "rest" and isinstance(method, Evoked):
        parts.animation = animation_of(analysis, method, design, grand)
    return parts


def _tabulate(
    person: Person,
    reader: Reader,
    method: Method,
    design: Design,
    tables: Tables,
    changes: Changes | None,
) -> None:
    for visit, cases in person.visits.items():
        conditions = design.conditions[visit.task]
        for case in cases:
            reduced = reader.pooled([Source.reviewed(case)], method)
            measurements = list(method.measure(reduced, conditions))
            tables.add_recording(person, case, reduced, measurements)
        if len(cases) > 1:
            pooled = reader.pooled(map(Source.reviewed, cases), method)
            measurements = list(method.measure(pooled, conditions))
        tables.add_visit(person, visit, measurements)
        if changes:
            changes.add_visit(person, visit, measurements)
