"""An analysis in words: its notes, and its sentences for a methods section."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

from eegret.analyses.choosing import Choice
from eegret.analyses.definitions import GFP, Analysis, ErpAnalysis, RestAnalysis, TrialAnalysis
from eegret.analyses.design import Design
from eegret.analyses.flow import StudyFlow
from eegret.analyses.frames import Frame
from eegret.analyses.grand import MOST_GROUPS
from eegret.analyses.people import Level
from eegret.analyses.rules import TrialRules
from eegret.findings import Finding
from eegret.text import folded
from eegret.wording import counted, listing, suggestion

_UNEQUAL = 1.5
"""This ratio of trials leaves over a fifth more noise in one average than in the other."""
_DISTORTING_HZ = 0.5


def describe_inclusion(analysis: Analysis, choice: Choice, flow: StudyFlow) -> Iterator[str]:
    rules, decisions = analysis.include, choice.decisions.values()
    needs = [f"a verdict of {' or '.join(rules.verdicts)}"] * (len(set(rules.verdicts)) < 3)
    needs += ["a signature or an acceptance"] * rules.signed_only
    needs += [f"{rules.min_clean_s:g} s of clean time"] * bool(rules.min_clean_s)
    if isinstance(rules, TrialRules) and rules.min_trials:
        needs += [f"{counted(rules.min_trials, 'trial')} in each condition"]
    if needs:
        yield f"Inclusion required {listing(needs)}."
    tested = [(d.subject, e) for d in decisions for e in d.evidence if e.rule == "outlier"]
    if tested and isinstance(rules, TrialRules):
        flagged = {subject for subject, one in tested if not one.passed}
        spared = flagged - {subject for subject, one in tested if not (one.passed or one.advisory)}
        kept = ", which excluded nobody" * bool(spared)
        if spared and rules.outliers == "exclude":
            kept = f", {len(spared)} by the EOG alone, which was no ground for exclusion"
        yield (
            "FASTER's test of the participants' ERPs (range, variance, distance from the grand "
            f"mean, and EOG where recorded; |z| > {rules.z_limit:g}; Nolan et al., 2010) flagged "
            f"{counted(len(flagged), 'participant')}{kept}."
        )
    recordings, trials = flow.recordings, flow.trials
    yield (
        f"The analysis included {recordings.analysed} of {counted(recordings.total, 'recording')}, "
        f"from {counted(flow.participants.analysed, 'participant')}"
        + f"; {listing(recordings.reasons())}" * bool(recordings.left_out)
        + "."
    )
    if n := sum(d.verdict == "include" and d.rules_verdict == "exclude" for d in decisions):
        yield f"Of those, {n} had been included by hand, against the rules."
    if trials.analysed:
        noun = "segment" if isinstance(analysis, RestAnalysis) else "trial"
        yield (
            f"It used {trials.analysed} of {counted(trials.total, noun)}"
            + f"; {listing(trials.reasons())}" * bool(trials.left_out)
            + "."
        )
    if any(len(cases) > 1 for person in choice.people for cases in person.visits.values()):
        split = " and session" * (analysis.sessions == "apart")
        yield f"A participant's recordings of one task{split} were pooled, trial by trial."


def describe_frame(frame: Frame) -> str:
    form = f"as {frame.reference}" if frame.is_density else f"referred to {frame.reference}"
    return f"The {len(frame.cap)} scalp channels were analysed at {frame.sfreq:g} Hz, {form}."


def describe_differences(analysis: Analysis, design: Design) -> Iterator[str]:
    """Those that somebody has."""
    if isinstance(analysis, RestAnalysis) or not design.differences:
        return
    formed = {level.condition for level in design.differences}
    for wave in analysis.differences:
        if wave.name in formed:
            yield f"The difference {wave.name} was each participant's {wave.of} minus {wave.minus}."
    if names := _nonlinear(analysis):
        yield (
            f"For a difference, {listing(names, most=99)} came from the difference wave, and not "
            "from subtracting the two conditions' values."
        )


def study_notes(analysis: Analysis, choice: Choice, flow: StudyFlow) -> Iterator[Finding]:
    everyone = choice.decisions.values()
    included = [d for d in everyone if d.verdict == "include"]
    if not included:
        reasons = listing(flow.recordings.reasons()) or "there is no recording for it"
        yield _warning("nobody_included", f"The analysis has no results: {reasons}.")
    if unusable := [name for name, decision in choice.decisions.items() if decision.locked]:
        message = f"{listing(unusable)} could not be analysed. The table of inclusion says why."
        yield _warning("unusable", message)
    flagged = (d.subject for d in included if any(e.advisory and not e.passed for e in d.evidence))
    if outliers := list(dict.fromkeys(flagged)):
        message = f"FASTER's test flags {listing(outliers)}, whom the results still include."
        yield _warning("outliers_included", f"{message} The table of inclusion has the evidence.")
    if excluded := list(dict.fromkeys(d.subject for d in everyone if d.cause == "outlier")):
        message = f"FASTER's test excluded {listing(excluded)}."
        yield _warning("outliers_excluded", f"{message} The table of inclusion has the evidence.")
    surveys = (choice.surveys[d.facts.recording] for d in included)
    highpass_hz = max((survey.passband.low_hz for survey in surveys), default=0)
    if isinstance(analysis, ErpAnalysis) and highpass_hz >= _DISTORTING_HZ:
        message = (
            f"The cleaning high-passed at {highpass_hz:g} Hz, which shrinks slow waves such as the "
            "P3. For those, clean with 0.1 Hz, as auto does for a task with events."
        )
        yield _warning("strong_highpass", message)
    if flow.unseen_share:
        message = (
            f"Of the analysed time, {100 * flow.unseen_share:.3g}% lay outside the epochs that "
            "were cleaned, so no detector of bad epochs or cells had seen it."
        )
        yield Finding(code="unseen_time", message=message)


def design_notes(analysis: Analysis, choice: Choice, design: Design) -> Iterator[Finding]:
    had = list(dict.fromkeys(level.condition for level in design.levels))
    listed = (name for d in choice.decisions.values() if not d.cause for name in d.trials)
    if dropped := [name for name in dict.fromkeys(listed) if name not in had]:
        yield _warning("condition_dropped", f"Nobody has a trial of {listing(dropped)}.")
    formed = {level.condition for level in design.differences}
    for wave in () if isinstance(analysis, RestAnalysis) else analysis.differences:
        if wave.name not in formed:
            unknown = [
                name for name in (wave.of, wave.minus) if folded(name) not in map(folded, had)
            ]
            message = f"Nobody has both {wave.of} and {wave.minus}, so {wave.name} is missing."
            hint = suggestion(unknown[0], had) if unknown else ""
            yield _warning("difference_dropped", message + hint)
    if design.groups and (alone := [one.subject for one in choice.people if not one.group]):
        message = f"No group is known for {listing(alone)}, who count only among all participants."
        yield _warning("no_group", message)
    if isinstance(analysis, ErpAnalysis) and (names := _nonlinear(analysis)):
        yield from _unequal_trials(names, choice, design)


def _nonlinear(analysis: TrialAnalysis) -> list[str]:
    """The measures that noise biases, and that do not add up like their waves."""
    own = (m for m in analysis.measures if m.method == "peak" or folded(m.region) == folded(GFP))
    return list(dict.fromkeys(measure.name for measure in own))


def _unequal_trials(measures: list[str], choice: Choice, design: Design) -> Iterator[Finding]:
    """Among each task's conditions, sessions and groups."""
    by_task: dict[str | None, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for person in choice.people:
        group = (
            f" in {person.group}" if person.group and 1 < len(design.groups) <= MOST_GROUPS else ""
        )
        for visit, cases in person.visits.items():
            own = (Counter(choice.surveys[case.facts.recording].trials) for case in cases)
            for condition, count in sum(own, Counter[str]()).items():
                by_task[visit.task][design.names[Level(visit, condition)] + group].append(count)
    for counts in by_task.values():
        means = sorted((fmean(own), name) for name, own in counts.items())
        (fewest, rare), (most, common) = means[0], means[-1]
        if most >= _UNEQUAL * fewest:
            message = (
                f"An average has about {most:.0f} trials for {common}, and {fewest:.0f} for "
                f"{rare}. Noise inflates peaks and the GFP, so {listing(measures)} can differ "
                "for that reason alone. A mean amplitude has no such bias."
            )
            yield _warning("unequal_trials", message)


def _warning(code: str, message: str) -> Finding:
    return Finding(code=code, message=message, level="warning")
