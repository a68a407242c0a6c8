"""How many recordings and trials were left out, and why."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Self

from eegret.analyses.choosing import Choice
from eegret.values import Value

_CAUSES = {
    "usable": "could not be analysed",
    "verdict": "had a verdict that is not included",
    "signed": "were unsigned",
    "clean_time": "had too little clean time",
    "trials": "had too few trials",
    "outlier": "were flagged as outlying",
    "by_hand": "were excluded by hand",
}
_LOSSES = {
    "excluded": "were in excluded recordings",
    "no_signal": "reached beyond the signal or across a break",
    "rejected": "were rejected in cleaning",
    "touches_rejected": "touched rejected time outside their epoch",
}


class LeftOut(Value):
    code: str
    count: int
    reason: str
    """It ends a sentence that begins with the count."""


class Tally(Value):
    """What was left out counts under its first reason only, so the numbers add up."""

    total: int
    left_out: tuple[LeftOut, ...]
    analysed: int

    @classmethod
    def of(cls, analysed: int, counts: Mapping[str, int], reasons: Mapping[str, str]) -> Self:
        left_out = tuple(
            LeftOut(code=code, count=counts[code], reason=reason)
            for code, reason in reasons.items()
            if counts.get(code)
        )
        return cls(total=analysed + sum(counts.values()), left_out=left_out, analysed=analysed)

    def reasons(self) -> Iterator[str]:
        """Such as `2 were unsigned`."""
        for one in self.left_out:
            reason = one.reason
            if one.count == 1:
                reason = reason.replace("were", "was").replace("their", "its")
            yield f"{one.count} {reason}"


class StudyFlow(Value):
    participants: Tally
    recordings: Tally
    trials: Tally
    """At rest, segments. Those of a recording that cannot be opened are unknown."""
    unseen_share: float
    """Of the analysed time, what lay outside the runs' epochs, where no epoch's detector looked."""

    @classmethod
    def of(cls, choice: Choice) -> Self:
        causes = Counter[str](d.cause for d in choice.decisions.values() if d.cause)
        included = [s for n, s in choice.surveys.items() if not choice.decisions[n].cause]
        losses = Counter[str]()
        for name, survey in choice.surveys.items():
            if choice.decisions[name].cause:
                losses["excluded"] += sum(survey.trials.values()) + survey.lost.total()
            else:
                losses.update(survey.lost.elements())
        n_lost = len({d.subject for d in choice.decisions.values()}) - len(choice.people)
        clean_s = sum(survey.clean_s for survey in included)
        return cls(
            participants=Tally.of(
                len(choice.people), {"excluded": n_lost}, {"excluded": "had no included recording"}
            ),
            recordings=Tally.of(len(included), causes, _CAUSES),
            trials=Tally.of(sum(sum(s.trials.values()) for s in included), losses, _LOSSES),
            unseen_share=clean_s and sum(survey.unseen_s for survey in included) / clean_s,
        )
