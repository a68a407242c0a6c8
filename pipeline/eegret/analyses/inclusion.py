"""Who is included: a decision on every recording, with its evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from eegret.analyses.cases import CaseFacts
from eegret.analyses.people import Person
from eegret.analyses.rules import InclusionOverride, InclusionRules, TrialRules
from eegret.analyses.surveys import Survey
from eegret.errors import AnalysisError
from eegret.findings import Finding
from eegret.text import folded
from eegret.values import Value
from eegret.wording import counted, listing, suggestion

Rule = Literal["usable", "verdict", "signed", "clean_time", "trials", "outlier"]
Inclusion = Literal["include", "exclude"]


class InclusionEvidence(Value):
    rule: Rule
    passed: bool
    text: str
    """A sentence with the value and the threshold."""
    value: float | None = None
    threshold: float | None = None
    advisory: bool = False
    """It is shown, and excludes nobody."""


class InclusionDecision(Value):
    facts: CaseFacts
    subject: str
    """The participant, as the tables name them."""
    verdict: Inclusion
    rules_verdict: Inclusion
    """What the rules alone say."""
    override: InclusionOverride | None
    locked: bool
    """It cannot be analysed, so no override can include it."""
    cause: Rule | Literal["by_hand"] | None
    """The first reason for which it is excluded."""
    evidence: tuple[InclusionEvidence, ...]
    trials: dict[str, int]
    """That can be analysed, by condition. At rest they are segments."""
    clean_s: float | None
    fingerprint: str | None
    """Of the cleaning that was read. Another one means that the results are out of date."""

    @property
    def reason(self) -> str:
        """Why it is excluded, or was included against the rules."""
        if self.override and not self.locked:
            return self.override.reason
        return " ".join(one.text for one in self.evidence if not (one.passed or one.advisory))


class Grounds(NamedTuple):
    """All that the decisions rest on. Each is by recording, and `outliers` by subject."""

    surveys: dict[str, Survey]
    unusable: dict[str, str]
    overrides: Mapping[str, InclusionOverride]
    outliers: dict[str, list[InclusionEvidence]]


def decide(
    people: Sequence[Person], rules: InclusionRules, grounds: Grounds
) -> dict[str, InclusionDecision]:
    """By recording. Trials and time are counted over the recordings that would be pooled."""
    own = {
        case.facts.recording: list(_of_recording(case.facts, rules, grounds))
        for person in people
        for case in person.cases
    }
    standing = {
        name for name, found in own.items() if not _cause(found, grounds.overrides.get(name))
    }
    conditions: dict[str | None, Counter[str]] = defaultdict(Counter)
    for facts in (case.facts for person in people for case in person.cases):
        if facts.recording in standing:
            conditions[facts.task].update(+Counter(grounds.surveys[facts.recording].trials))

    decisions = {}
    for person in people:
        for visit, cases in person.visits.items():
            names = [case.facts.recording for case in cases]
            for case, name in zip(cases, names, strict=True):
                evidence = own[name]
                if name in grounds.surveys:
                    pooled = [grounds.surveys[n] for n in names if n in standing or n == name]
                    evidence += _of_visit(pooled, list(conditions[visit.task]), rules)
                evidence += grounds.outliers.get(person.subject, [])
                decisions[name] = _decision(case.facts, person, evidence, grounds)
    return decisions


def standing_overrides(
    people: Sequence[Person], overrides: Sequence[InclusionOverride]
) -> tuple[dict[str, InclusionOverride], list[Finding]]:
    """The one that counts for each recording, and a warning for each that names nobody."""
    everyone = [case.facts for person in people for case in person.cases]
    last: dict[str, InclusionOverride] = {}
    notes = []
    for override in overrides:
        if typed := override.recording:
            known = [facts.recording for facts in everyone]
            named = [typed] if typed in known else [n for n in known if folded(n) == folded(typed)]
        else:
            typed = override.participant or ""
            known = [facts.participant for facts in everyone if facts.participant]
            named = [case.facts.recording for p in _named(people, override) for case in p.cases]
        last |= dict.fromkeys(named, override)
        if not named and override.verdict != "reset":
            place = f" at {override.site}" if override.site else ""
            message = (
                f"{typed}{place} was to be {override.verdict}d by hand, but is not in this "
                f"analysis.{suggestion(typed, known)}"
            )
            notes.append(Finding(code="override_unused", message=message, level="warning"))
    return {name: one for name, one in last.items() if one.verdict != "reset"}, notes


def _named(people: Sequence[Person], override: InclusionOverride) -> list[Person]:
    named = [
        person
        for person in people
        if folded(person.participant) == folded(override.participant)
        and (override.site is None or folded(person.site) == folded(override.site))
    ]
    if len(named) > 1:
        sites = listing(person.site or "no site" for person in named)
        raise AnalysisError(
            f"There is a participant {override.participant} at {sites}. Name the site as well."
        )
    return named


def _of_recording(
    facts: CaseFacts, rules: InclusionRules, grounds: Grounds
) -> Iterator[InclusionEvidence]:
    if reason := grounds.unusable.get(facts.recording):
        yield InclusionEvidence(rule="usable", passed=False, text=reason)
    yield InclusionEvidence(
        rule="verdict", passed=facts.verdict in rules.verdicts, text=f"It is rated {facts.verdict}."
    )
    if rules.signed_only:
        passed = facts.checked != "unsigned"
        yield InclusionEvidence(rule="signed", passed=passed, text=f"It is {facts.checked}.")


def _of_visit(
    pooled: Sequence[Survey], conditions: Sequence[str], rules: InclusionRules
) -> Iterator[InclusionEvidence]:
    whose = "It has" if len(pooled) == 1 else f"The participant's {len(pooled)} recordings have"
    if least := rules.min_clean_s:
        seconds = sum(survey.clean_s for survey in pooled)
        text = f"{whose} {seconds:.1f} s of clean time, and {least:g} are needed."
        yield InclusionEvidence(
            rule="clean_time", passed=seconds >= least, text=text, value=seconds, threshold=least
        )
    if isinstance(rules, TrialRules) and (fewest := rules.min_trials):
        for condition in conditions:
            n = sum(survey.trials.get(condition, 0) for survey in pooled)
            text = f"{whose} {counted(n, 'trial')} of {condition}, and the fewest is {fewest}."
            yield InclusionEvidence(
                rule="trials", passed=n >= fewest, text=text, value=n, threshold=fewest
            )


def _cause(
    evidence: Sequence[InclusionEvidence], override: InclusionOverride | None
) -> Rule | Literal["by_hand"] | None:
    failed = next((one.rule for one in evidence if not (one.passed or one.advisory)), None)
    if failed == "usable" or override is None:
        return failed
    return "by_hand" if override.verdict == "exclude" else None


def _decision(
    facts: CaseFacts, person: Person, evidence: list[InclusionEvidence], grounds: Grounds
) -> InclusionDecision:
    survey, override = grounds.surveys.get(facts.recording), grounds.overrides.get(facts.recording)
    cause = _cause(evidence, override)
    return InclusionDecision(
        facts=facts,
        subject=person.subject,
        verdict="exclude" if cause else "include",
        rules_verdict="exclude" if _cause(evidence, None) else "include",
        override=override,
        locked=cause == "usable",
        cause=cause,
        evidence=tuple(evidence),
        trials=survey.trials if survey else {},
        clean_s=survey.clean_s if survey else None,
        fingerprint=survey.fingerprint if survey else None,
    )
