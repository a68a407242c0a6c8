"""Whether doubt is calibrated: wrong decisions must gather at the top of the list."""

from collections.abc import Sequence

import numpy as np

from eegret import Cleaned
from eegret.simulation import Score, Share
from eegret.values import Value

TOP = 10
LEVELS = {"0.5 to 1": (0.5, np.inf), "0.1 to 0.5": (0.1, 0.5), "under 0.1": (0, 0.1)}


class Call(Value):
    """One verdict on a channel or an epoch, beside the truth."""

    kind: str
    doubt: float
    is_wrong: bool


def calls(cleaned: Cleaned, score: Score) -> list[Call]:
    """An epoch that a span rejected has the span's doubt, since that is what a reviewer checks."""
    doubts = {f"{d.kind} {d.target}": d.doubt for d in cleaned.decisions}
    wrong = {"channel": set(score.wrong_channels), "epoch": set(map(str, score.wrong_epochs))}
    return [
        Call(
            kind=d.kind,
            doubt=doubts[d.cause] if d.cause else d.doubt,
            is_wrong=d.target in wrong[d.kind],
        )
        for d in cleaned.decisions
        if d.kind in wrong
    ]


def wrong_at(level: str, among: Sequence[Call]) -> Share:
    low, high = LEVELS[level]
    return Share.of(call.is_wrong for call in among if low <= call.doubt < high)


def wrong_at_the_top(recording: Sequence[Call]) -> Share:
    """How many of its wrong verdicts are among its most doubtful. A tie counts against them."""
    ordered = sorted(recording, key=lambda call: (-call.doubt, call.is_wrong))
    return Share.of(place < TOP for place, call in enumerate(ordered) if call.is_wrong)


def ranking(among: Sequence[Call]) -> float:
    """The chance that a wrong verdict has more doubt than a right one: the area under the ROC."""
    wrong, right = (np.array([c.doubt for c in among if c.is_wrong == w]) for w in (True, False))
    if not (wrong.size and right.size):
        return float("nan")
    return float(np.mean(1 + np.sign(wrong[:, None] - right)) / 2)
