"""An analysis in words: its notes, and its sentences for a methods section."""

from collections.abc import Iterator

from eegret.analyses.choosing import Choice
from eegret.analyses.definitions import Analysis, RestAnalysis
from eegret.analyses.design import Design
from eegret.analyses.flow import StudyFlow
from eegret.analyses.frames import Frame
from eegret.analyses.people import folded
from eegret.analyses.rules import TrialRules
from eegret.findings import Finding
from eegret.wording import counted, listing, suggestion


def describe_inclusion(analysis: Analysis, choice: Choice, flow: StudyFlow) -> Iterator[str]:
    rules, decisions = analysis.include, choice.decisions.values()
    needs = [f"a verdict of {' or '.join(rules.verdicts)}"] * (len(set(rules.verdicts)) < 3)
    needs += ["a signature or an acceptance"] * rules.signed_only
    needs += [f"{rules.min_clean_s:g} s of clean time"] * bool(rules.min_clean_s)
    if isinstance(rules, TrialRules) and rules.min_trials:
        needs += [f"{counted(rules.min_trials, 'trial')} in each condition"]
    if needs:
        yield f"Inclusion required {listing(needs)}."
    tested = [(d.subject, e.passed) for d in decisions for e in d.evidence if e.rule == "outlier"]
    if tested and isinstance(rules, TrialRules):
        n_flagged = len({subject for subject, passed in tested if not passed})
        kept = ", which excluded nobody" * (rules.outliers == "flag" and n_flagged > 0)
        yield (
            "FASTER's test of the participants' ERPs (range, variance, distance from the grand "
            f"mean, and EOG where recorded; |z| > {rules.z_limit:g}; Nolan et al., 2010) flagged "
            f"{counted(n_flagged, 'participant')}{kept}."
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


def study_notes(analysis: Analysis, choice: Choice, flow: StudyFlow) -> Iterator[Finding]:
    included = [d for d in choice.decisions.values() if d.verdict == "include"]
    if not included:
        reasons = listing(flow.recordings.reasons()) or "there is no recording for it"
        yield _warning("nobody_included", f"The analysis has no results: {reasons}.")
    if unusable := [name for name, decision in choice.decisions.items() if decision.locked]:
        message = f"{listing(unusable)} could not be analysed. The table of inclusion says why."
        yield _warning("unusable", message)
    flagged = (d.subject for d in included if any(e.advisory and not e.passed for e in d.evidence))
    if outliers := list(dict.fromkeys(flagged)):
        message = f"FASTER's test flags {listing(outliers)}, whom the results still include."
        yield _warning("outliers_included", message)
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


def _warning(code: str, message: str) -> Finding:
    return Finding(code=code, message=message, level="warning")
