"""BIDS's labels, which hold only letters and digits, from any ids."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from eegret.analyses.cases import CaseFacts
from eegret.exports.names import distinct, in_ascii

K = TypeVar("K", bound=Hashable)

_LONGEST = 40


class BidsName(NamedTuple):
    """Each part has its key before it, like `sub-01`."""

    subject: str
    session: str | None
    task: str
    run: str | None

    @property
    def session_parts(self) -> list[str]:
        """The folders that lead to the session, which also begin its files' names."""
        return [self.subject, *filter(None, [self.session])]

    @property
    def stem(self) -> str:
        return "_".join(filter(None, self))


def bids_names(facts: Sequence[CaseFacts]) -> list[BidsName]:
    """A name for each recording. No two are the same, even where letter case doesn't count."""
    people = [
        (one.site, one.participant, None if one.participant else one.recording) for one in facts
    ]
    ids = {person: person[1] or person[2] for person in people}
    # An id that several sites use gets each site's name before it.
    plain = {person: _plain("sub", own) for person, own in ids.items()}
    n_sites = Counter(label for label, _ in {(plain[p].casefold(), p[0]) for p in plain})
    ids |= {p: f"{p[0] or ''} {plain[p]}" for p in plain if n_sites[plain[p].casefold()] > 1}
    subjects = _labels("sub", ids)
    tasks = _labels("task", {one.task: one.task for one in facts})
    sessions: Mapping[str | None, str] = {}
    if any(one.session for one in facts):
        sessions = _labels("ses", {one.session: one.session for one in facts})

    names = [
        BidsName(subjects[person], sessions.get(one.session), tasks[one.task], None)
        for person, one in zip(people, facts, strict=True)
    ]
    totals, seen = Counter(names), Counter[BidsName]()
    for place, name in enumerate(names):
        if totals[name] > 1:
            seen[name] += 1
            names[place] = name._replace(run=f"run-{seen[name]}")
    return names


def _labels(key: str, texts: Mapping[K, str | None]) -> dict[K, str]:
    """A text that is a label already keeps it, so that no one gets another's id."""
    order = sorted(texts, key=lambda k: (_plain(key, texts[k]) != _bare(key, texts[k]), str(k)))
    labels = distinct([_plain(key, texts[k]) for k in order], longest=_LONGEST, joint="x")
    return {k: f"{key}-{label}" for k, label in zip(order, labels, strict=True)}


def _bare(key: str, text: str | None) -> str:
    return re.sub(rf"(?i)^{key}[-_]", "", text or "")


def _plain(key: str, text: str | None) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", in_ascii(_bare(key, text))) or "unnamed"
