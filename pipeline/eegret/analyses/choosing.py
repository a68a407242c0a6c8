"""Settling who is included, and with that the frame, since each depends on the other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from eegret.analyses.averages import Reduced
from eegret.analyses.cases import Case
from eegret.analyses.definitions import Analysis, ErpAnalysis, RestAnalysis
from eegret.analyses.erp import Erp
from eegret.analyses.evoked import named_channels
from eegret.analyses.frames import Frame
from eegret.analyses.framing import MisfitError, common_frame
from eegret.analyses.grand import all_trials
from eegret.analyses.inclusion import Grounds, InclusionDecision, decide, standing_overrides
from eegret.analyses.method import Method
from eegret.analyses.outliers import outlier_evidence
from eegret.analyses.people import Person, Visit, with_only
from eegret.analyses.reducing import Reader, Source, UnusableError
from eegret.analyses.rest import Rest
from eegret.analyses.rules import InclusionOverride
from eegret.analyses.surveys import Survey
from eegret.analyses.time_frequency import TimeFrequency
from eegret.findings import Finding
from eegret.progress import Progress, silent


@dataclass(frozen=True)
class Choice:
    decisions: dict[str, InclusionDecision]
    surveys: dict[str, Survey]
    """Of the recordings that could be opened, included or not."""
    people: list[Person]
    """With only their included recordings."""
    method: Method | None
    """None if nobody is included."""
    notes: list[Finding]


def method_for(analysis: Analysis, frame: Frame) -> Method:
    if isinstance(analysis, RestAnalysis):
        return Rest(analysis, frame)
    if isinstance(analysis, ErpAnalysis):
        return Erp(analysis, frame)
    return TimeFrequency(analysis, frame)


def reviewed_visits(person: Person, reader: Reader, method: Method) -> dict[Visit, Reduced]:
    return {
        visit: reader.pooled(map(Source.reviewed, cases), method)
        for visit, cases in person.visits.items()
    }


def choose(
    analysis: Analysis,
    people: Sequence[Person],
    overrides: Sequence[InclusionOverride],
    reader: Reader,
    progress: Progress,
) -> Choice:
    """Afterwards every included recording has been reduced."""
    standing, notes = standing_overrides(people, overrides)
    grounds = Grounds(surveys={}, unusable={}, overrides=standing, outliers={})
    cases = [case for person in people for case in person.cases]
    for number, case in enumerate(cases):
        progress("Open the recordings", 0.1 * number / len(cases))
        _survey(analysis, case, reader, grounds)

    choice = _settled(analysis, people, grounds, reader, progress, None)
    if (method := choice.method) and not isinstance(analysis, RestAnalysis):

        def candidates() -> Iterator[tuple[str, Reduced]]:
            for person in choice.people:
                visits = reviewed_visits(person, reader, method)
                yield person.subject, all_trials(list(visits.values()))

        evidence, remarks = outlier_evidence(candidates(), method.frame, analysis.include)
        grounds.outliers.update(evidence)
        notes += remarks
        # An outlier's cap or rate must not go on limiting the others.
        choice = _settled(analysis, people, grounds, reader, silent, method)
    choice.notes.extend(notes)
    return choice


def _survey(analysis: Analysis, case: Case, reader: Reader, grounds: Grounds) -> None:
    name = case.facts.recording
    try:
        survey = grounds.surveys[name] = reader.survey(Source.reviewed(case))
    except UnusableError as error:
        grounds.unusable[name] = str(error)
        return
    if any(survey.trials.values()):
        return
    if isinstance(analysis, RestAnalysis):
        grounds.unusable[name] = f"It has no {analysis.segment_s:g} s of unbroken clean signal."
    elif set(survey.lost) == {"no_signal"}:
        grounds.unusable[name] = "No trial of this length fits into its signal."
    else:
        grounds.unusable[name] = "All its trials are rejected, or touch rejected time."


def _settled(
    analysis: Analysis,
    people: Sequence[Person],
    grounds: Grounds,
    reader: Reader,
    progress: Progress,
    method: Method | None,
) -> Choice:
    """A recording that proves unusable is left out, and all is decided again without it."""
    named = [] if isinstance(analysis, RestAnalysis) else named_channels(analysis)
    while True:
        decisions = decide(people, analysis.include, grounds)
        surveys = {n: grounds.surveys[n] for n, d in decisions.items() if d.verdict == "include"}
        if not surveys:
            return Choice(decisions, grounds.surveys, [], None, [])
        try:
            frame, notes = common_frame(surveys, named)
        except MisfitError as error:
            grounds.unusable.update(dict.fromkeys(error.recordings, str(error)))
            continue
        if method is None or method.frame != frame:
            method = method_for(analysis, frame)
        included = with_only(people, surveys)
        cases = [case for person in included for case in person.cases]
        for number, case in enumerate(cases):
            progress(f"Read {case.facts.recording}", 0.1 + 0.5 * number / len(cases))
            try:
                reader.reduced(Source.reviewed(case), method)
            except UnusableError as error:
                grounds.unusable[case.facts.recording] = str(error)
        if not surveys.keys() & grounds.unusable.keys():
            return Choice(decisions, grounds.surveys, included, method, notes)
