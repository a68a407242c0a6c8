"""One recipe's paragraph: its steps' own sentences, merged over the recordings that it cleaned."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from eegret.analyses.cases import CaseFacts
from eegret.exports.digests import CaseDigest, StepTaken
from eegret.exports.references import within_brackets

# Digits within a name such as E11 are none.
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?)(?!\w)")
_SENTENCE_END = re.compile(r"(?<!\bal\.)(?<=\.) (?=[A-Z])")
_MOST_VARIANTS = 3

_Texts = dict[str, list[CaseFacts]]
"""The recordings of which each is true."""


@dataclass
class _Step:
    first: StepTaken
    sentences: list[_Texts] = field(default_factory=list)
    """By their place in the step's description."""
    skipped: _Texts = field(default_factory=lambda: defaultdict(list))
    is_idle: bool = True


class _Said(NamedTuple):
    text: str
    of: list[CaseFacts]


class Narrative:
    """Takes the recordings that went through the same steps with the same parameters."""

    def __init__(self, first: CaseDigest) -> None:
        self.name, self.title, self.extends = first.recipe, first.recipe_title, first.extends
        self.recordings: list[CaseFacts] = []
        self._steps: list[_Step] = []

    @staticmethod
    def key(one: CaseDigest) -> tuple[str, ...]:
        """Whether a run gets a last average reference depends on the recording."""
        steps = one.steps[:-1] if one.steps[-1].step == "average_reference" else one.steps
        return one.recipe, *(step.model_dump_json(include={"step", "parameters"}) for step in steps)

    @property
    def steps(self) -> list[StepTaken]:
        return [step.first for step in self._steps]

    def add(self, one: CaseDigest) -> None:
        self.recordings.append(one.facts)
        self._steps += map(_Step, one.steps[len(self._steps) :])
        for step, taken in zip(self._steps, one.steps, strict=False):
            if taken.skipped:  # Advice to the user follows the reason.
                step.skipped[_SENTENCE_END.split(taken.skipped)[0].rstrip(".")].append(one.facts)
                continue
            step.is_idle &= taken.is_idle
            for place, sentence in enumerate(_SENTENCE_END.split(_description(taken))):
                if place == len(step.sentences):
                    step.sentences.append(defaultdict(list))
                step.sentences[place][sentence].append(one.facts)

    def sentences(self) -> Iterator[str]:
        """A repair that had nothing to repair in any recording goes unmentioned."""
        cited, told, defined = "", set[str](), None
        for step in self._steps:
            if step.is_idle:
                continue
            ran = [facts for of in step.sentences[0].values() for facts in of]
            # The first sentence gives the settings, so it matters which recordings had which.
            settings, *rest = step.sentences
            for said in _merged(settings, most_apart=_MOST_VARIANTS):
                text = said.text.replace(" were ", " were again ", int(said.text in told))
                told.add(said.text)
                if step.first.citation != cited:
                    text = _citing(text, cited := step.first.citation)
                yield self._qualified(text, said.of, self.recordings)
            for texts in rest:
                yield from (self._qualified(*said, ran) for said in _merged(texts))
            if (definition := _outliers(step.first)) and definition != defined:
                yield (defined := definition)
            for reason, of in _merged(step.skipped):
                yield f"This step was skipped in {which(of, self.recordings)} ({reason})."

        never = [
            f"“{step.first.title}” ({'; or '.join(said.text for said in _merged(step.skipped))})"
            for step in self._steps
            if not step.sentences
        ]
        if never:
            steps = "These steps were" if len(never) > 1 else "One step was"
            throughout = " throughout" * (len(self.recordings) > 1)
            yield f"{steps} skipped{throughout}: {'; '.join(never)}."

    def _qualified(self, text: str, of: list[CaseFacts], among: list[CaseFacts]) -> str:
        if len(of) == len(among):
            return text
        return f"In {which(of, self.recordings)}, {continued(text)}"


def which(some: Sequence[CaseFacts], every: Sequence[CaseFacts]) -> str:
    """`3 recordings`, and their task or site if they are all that it has."""
    for factor, word in (("task", "of the task"), ("site", "from the site")):
        name = getattr(some[0], factor)
        sharing = {facts.recording for facts in every if getattr(facts, factor) == name}
        if name and sharing == {facts.recording for facts in some}:
            return f"{the_recordings(len(some))} {word} “{name}”"
    return f"{len(some)} of the {len(every)} recordings"


def the_recordings(count: int) -> str:
    return f"the {count} recordings" if count > 1 else "the recording"


def continued(sentence: str) -> str:
    """As it stands after a comma. A name such as ICLabel keeps its capital."""
    return re.sub(r"^[A-Z](?=[a-z]*[ ,])", lambda letter: letter[0].lower(), sentence)


def extent(values: Iterable[float], spec: str = "g") -> str:
    """`32–64`, or `32` if they are all the same."""
    ordered = sorted(values)
    return "–".join(dict.fromkeys(format(value, spec) for value in (ordered[0], ordered[-1])))


def _merged(texts: _Texts, *, most_apart: int = 1) -> list[_Said]:
    """Over `most_apart` texts that differ only in their numbers become one, with their ranges."""
    alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for text in texts:
        alike[tuple(_NUMBER.split(text)[::2])].append(text)
    merged = []
    for variants in alike.values():
        if len(variants) <= most_apart:
            merged += [_Said(text, texts[text]) for text in variants]
            continue
        parts = []
        for place, own in enumerate(zip(*map(_NUMBER.split, variants), strict=True)):
            values = sorted(set(own), key=lambda n: float(n.replace(",", "")) if place % 2 else 0)
            parts.append(" or ".join(values) if len(values) < 3 else f"{values[0]}–{values[-1]}")
        merged.append(_Said("".join(parts), [facts for text in variants for facts in texts[text]]))
    return merged


def _description(taken: StepTaken) -> str:
    if not taken.parameters.get("advisory"):
        return taken.description
    advice = taken.description.partition(": ")[2].replace(" rejected", " flagged")
    return f"As advice to reviewers only, {continued(advice)}"


def _citing(sentence: str, citation: str) -> str:
    if not citation:
        return sentence
    stem = sentence.removesuffix(".")
    opened = f"{stem[:-1]}; " if stem.endswith(")") else f"{stem} ("
    return f"{opened}{within_brackets(citation)})."


def _outliers(taken: StepTaken) -> str | None:
    """APP's steps say only that a value was an outlier."""
    limit, alpha = map(taken.parameters.get, ("z_limit", "normality_alpha"))
    if not (isinstance(limit, float) and isinstance(alpha, float)):
        return None
    return (
        f"An outlier lay beyond a modified z-score of {limit:g} or, where the values failed a test "
        f"of normality at α = {alpha:g}, beyond the whisker of an adjusted boxplot."
    )
